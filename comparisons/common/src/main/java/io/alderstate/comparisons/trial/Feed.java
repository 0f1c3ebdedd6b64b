package io.alderstate.comparisons.trial;

import java.util.concurrent.CompletableFuture;
import java.util.function.LongConsumer;

/** The gate between a job and its input. It lets one {@link Leg} through at a time. */
public final class Feed {
  private static final int PROGRESS_STEP = 1024;

  private final LongConsumer progress;
  private volatile Leg leg = Leg.Plan.flatOut(0, 0).start();

  public Feed(LongConsumer progress) {
    this.progress = progress;
  }

  public Leg leg() {
    return leg;
  }

  public boolean isOpenFor(long position) {
    return position < leg.end();
  }

  /** Returns a future that completes when {@link #isOpenFor} is worth asking again. */
  public CompletableFuture<Void> opening(long position) {
    Leg current = leg;
    return position < current.end() ? CompletableFuture.completedFuture(null) : current.superseded;
  }

  /** Admits an event that the gate is open for, and returns its leg. */
  public Leg admit(long position) {
    if (position % PROGRESS_STEP == 0) {
      progress.accept(position);
    }
    Leg current = leg;
    current.admit(position);
    return current;
  }

  /** Says how far a job is whose own feed is in another JVM. */
  public void reportProgress(long position) {
    progress.accept(position);
  }

  public void open(Leg next) {
    Leg previous = leg;
    leg = next;
    previous.superseded.complete(null);
  }

  public boolean isReleased() {
    return leg.end() == Long.MAX_VALUE;
  }

  /** Opens the gate for good, so that the job can end. */
  public void release() {
    open(Leg.Plan.release(leg.end()).start());
  }
}
