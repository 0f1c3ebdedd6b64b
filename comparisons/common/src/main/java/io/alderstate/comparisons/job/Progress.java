package io.alderstate.comparisons.job;

import me.tongfei.progressbar.ProgressBar;
import me.tongfei.progressbar.ProgressBarBuilder;
import me.tongfei.progressbar.ProgressBarStyle;
import org.jspecify.annotations.Nullable;

/** Shows how far a comparison is: as a bar on a terminal, and otherwise as a line for each JVM. */
final class Progress implements AutoCloseable {
  private static final int STEPS_PER_TRIAL = 100;

  private final long trials;
  private final @Nullable ProgressBar bar;
  private long started;
  private long startedAt;

  @SuppressWarnings("SystemConsoleNull") // Its replacement, Console.isTerminal, needs Java 22.
  Progress(long trials) {
    this.trials = trials;
    this.bar =
        System.console() == null
            ? null
            : new ProgressBarBuilder()
                .setStyle(ProgressBarStyle.ASCII)
                .setUpdateIntervalMillis(500)
                .setInitialMax(trials * STEPS_PER_TRIAL)
                .setUnit(" runs", STEPS_PER_TRIAL)
                .continuousUpdate()
                .hideEta()
                .clearDisplayOnFinish()
                .build();
  }

  void start(String trial) {
    started++;
    startedAt = System.nanoTime();
    if (bar == null) {
      System.err.print("[" + started + "/" + trials + "] " + trial + ": ");
      System.err.flush();
    } else {
      bar.setExtraMessage(trial);
    }
  }

  /** Sets the share of the current trial that is done. */
  void advance(double share) {
    if (bar != null) {
      bar.stepTo((long) ((started - 1 + share) * STEPS_PER_TRIAL));
    }
  }

  void finish(String result) {
    if (bar == null) {
      System.err.printf("%s after %.0f s%n", result, (System.nanoTime() - startedAt) / 1e9);
    }
  }

  @Override
  public void close() {
    if (bar != null) {
      bar.close();
    }
  }
}
