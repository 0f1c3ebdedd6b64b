package io.alderstate.tiered;

import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;

/**
 * Runs the steps of one job, never two at once, until a step finds nothing to do. Each step queues
 * anew, so the maps of a process take turns.
 */
final class BackgroundJob {
  private final Executor executor;
  private final BooleanSupplier step;
  private final TierState state;

  /**
   * Calls of {@link #wake} that no step has answered yet. The job is queued while there are any.
   */
  private final AtomicInteger wakes = new AtomicInteger();

  /** {@code step} returns true if it did something. What it throws is a failure of the files. */
  BackgroundJob(Executor executor, BooleanSupplier step, TierState state) {
    this.state = state;
    this.executor = executor;
    this.step = step;
  }

  /** Sees to it that a step starts after this call. */
  void wake() {
    if (wakes.getAndIncrement() == 0) {
      queue();
    }
  }

  boolean isBusy() {
    return wakes.get() > 0 && !state.hasEnded();
  }

  private void run() {
    int answered = wakes.get();
    boolean worked = false;
    try {
      worked = !state.hasEnded() && step.getAsBoolean();
    } catch (RuntimeException | Error e) {
      state.filesFailed(unchecked(e));
    } finally {
      // Writers wait while the job is busy, so it must go on or end even if the host's listener
      // throws.
      if (worked || wakes.addAndGet(-answered) > 0) {
        queue();
      }
    }
  }

  private void queue() {
    try {
      executor.execute(this::run);
    } catch (RuntimeException | Error e) {
      var unused = state.fail(unchecked(e));
    }
  }

  private static RuntimeException unchecked(Throwable failure) {
    return failure instanceof RuntimeException known
        ? known
        : new IllegalStateException("Alder's background work failed: " + failure, failure);
  }
}
