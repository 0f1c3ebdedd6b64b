package io.alderstate.comparisons.trial;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import org.HdrHistogram.Histogram;
import org.HdrHistogram.SynchronizedHistogram;

/**
 * A stretch of a job's input, and the manner in which it is fed. Events are known by their
 * position, counted from 0. The host calls {@link #admit} before each event, and {@link #complete}
 * once the last has had all its effects.
 */
public final class Leg {
  /** The failure that a rehearsal provokes. */
  public static final class InjectedFailure extends RuntimeException {
    private static final long serialVersionUID = 1;

    InjectedFailure() {
      super("This failure is part of the comparison");
    }
  }

  private final long from;
  private final long end;
  private final double nanosPerEvent;
  private final boolean fails;
  private final long startedAt = System.nanoTime();
  private final Histogram latencies = new SynchronizedHistogram(3);
  private final CompletableFuture<Long> completedAt = new CompletableFuture<>();
  private final CompletableFuture<Long> failedAt = new CompletableFuture<>();
  final CompletableFuture<Void> superseded = new CompletableFuture<>();

  private Leg(long from, long end, double nanosPerEvent, boolean fails) {
    this.from = from;
    this.end = end;
    this.nanosPerEvent = nanosPerEvent;
    this.fails = fails;
    if (from == end) {
      complete();
    }
  }

  /** As fast as the job takes them. */
  static Leg flatOut(long from, long end) {
    return new Leg(from, end, 0, false);
  }

  /** On a timetable that starts now and does not wait for the job. */
  static Leg paced(long from, long end, int rate) {
    return new Leg(from, end, 1e9 / rate, false);
  }

  /** Flat out, failing once at the last event. */
  static Leg failing(long from, long end) {
    return new Leg(from, end, 0, true);
  }

  long end() {
    return end;
  }

  public boolean isLast(long position) {
    return position == end - 1;
  }

  public boolean isPaced() {
    return nanosPerEvent > 0;
  }

  public boolean fails() {
    return fails;
  }

  /** Waits until the event is due, or throws if it is the one to fail. */
  public void admit(long position) {
    if (isPaced()) {
      for (long early; (early = dueAt(position) - System.nanoTime()) > 0; ) {
        LockSupport.parkNanos(early);
      }
    } else if (fails && isLast(position) && failedAt.complete(System.nanoTime())) {
      throw new InjectedFailure();
    }
  }

  /**
   * Notes that an event of a paced leg has been processed. Its latency counts from when it was due,
   * not from when the job took it, so a stall shows in every event that it held up.
   */
  public void processed(long position) {
    latencies.recordValue(Math.max(0, System.nanoTime() - dueAt(position)));
  }

  public void complete() {
    completedAt.complete(System.nanoTime());
  }

  public CompletableFuture<?> completion() {
    return completedAt;
  }

  private long dueAt(long position) {
    return startedAt + (long) ((position - from) * nanosPerEvent);
  }

  long elapsedNanos() {
    return completedAt.join() - startedAt;
  }

  /** From the failure until the event that failed had been processed after all. */
  long recoveryNanos() {
    if (!failedAt.isDone()) {
      throw new IllegalStateException("The job passed the event at which it should have failed");
    }
    return completedAt.join() - failedAt.join();
  }

  Histogram latencies() {
    return latencies;
  }
}
