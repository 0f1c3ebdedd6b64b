package io.alderstate.tiered;

import io.alderstate.runs.Compaction;
import io.alderstate.runs.Merge;
import io.alderstate.runs.RunWriter;
import java.util.concurrent.Executor;

/** Runs a map's {@link Compaction} in the background. */
final class Compactor {
  final Compaction compaction;

  private final TierState state;
  private final BackgroundJob job;

  Compactor(TierState state, SpillOptions options, Executor executor) {
    this.state = state;
    compaction = new Compaction(options.maxRuns(), options.smallestCompactionStep());
    job = new BackgroundJob(executor, this::step);
  }

  void wake() {
    job.wake();
  }

  boolean isBusy() {
    return job.isBusy();
  }

  private boolean step() {
    try {
      return !state.hasEnded() && compact();
    } catch (RuntimeException | Error e) {
      state.filesFailed(Mover.unchecked(e));
      return false;
    }
  }

  private boolean compact() {
    Backing files = state.beginCompactionStep();
    try (RunWriter writer = new RunWriter(state.directory)) {
      boolean readsFiles = !state.tiers().residency().isWhole;
      var contents = new Compaction.Contents(state.entries(), state.bytes(), readsFiles);
      Merge.Step step = compaction.step(files.runs, contents, writer, state.directory);
      if (step != null) {
        state.compacted(step);
      }
      return step != null;
    } finally {
      files.holders.release();
    }
  }
}
