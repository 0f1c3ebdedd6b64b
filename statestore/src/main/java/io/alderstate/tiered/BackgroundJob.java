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

  /**
   * Calls of {@link #wake} that no step has answered yet. The job is queued while there are any.
   */
  private final AtomicInteger wakes = new AtomicInteger();

  /** {@code step} returns true if it did something, and must not throw. */
  BackgroundJob(Executor executor, BooleanSupplier step) {
    this.executor = executor;
    this.step = step;
  }

  /** Sees to it that a step starts after this call. */
  void wake() {
    if (wakes.getAndIncrement() == 0) {
      executor.execute(this::run);
    }
  }

  boolean isBusy() {
    return wakes.get() > 0;
  }

  private void run() {
    int answered = wakes.get();
    if (step.getAsBoolean() || wakes.addAndGet(-answered) > 0) {
      executor.execute(this::run);
    }
  }
}
