package io.alderstate.comparisons.trial;

import io.alderstate.comparisons.report.Reading;
import java.util.ArrayList;
import java.util.List;

/**
 * The course of a trial in a {@link SteadyState}. Where stores differ a hundredfold, no number of
 * events suits them all, so the warm-up finds out how many this one takes in the given time.
 */
final class SteadyMeasurement {
  /** On two cores, the JIT compiler needs about this long for a Flink job. */
  private static final long WARM_UP_MILLIS = 4_000;

  private static final int WARM_UP_STEPS = 8;
  private static final long FIRST_STEP_EVENTS = 10_000;

  /** At millions of events a second, the usual reports would keep another core busy. */
  private static final long PROGRESS_STEP = 1 << 16;

  private final RunningJob job;
  private long position;
  private double eventsPerMilli;

  private SteadyMeasurement(RunningJob job) {
    this.job = job;
  }

  static Outcome run(Trial trial, SteadyState steady, RunningJob.Starter starter) throws Exception {
    Feed feed =
        new Feed(
            position -> {
              if (position % PROGRESS_STEP == 0) {
                TrialProcess.progress(position);
              }
            });
    try (RunningJob job = starter.start(feed, trial.events())) {
      return new SteadyMeasurement(job).run(steady, trial.events());
    }
  }

  private Outcome run(SteadyState steady, long events) throws Exception {
    long emptyHeap = Usage.settledHeapBytes();
    feed(steady.warmUpEvents());
    // The first checkpoint is a full one, in code that has never run.
    job.checkpoint();
    long end = events;
    if (steady.millis() > 0) {
      warmUp(Math.min(WARM_UP_MILLIS, steady.millis()));
      end = Math.min(events, position + eventsIn(steady.millis()));
    }
    List<Reading> readings = new ArrayList<>(Measurement.speed(job, position, end));
    job.checkpoint();
    readings.addAll(Measurement.memory(job, emptyHeap));
    Answer answer = job.finish();
    readings.addAll(job.readings());
    return new Outcome(end, answer, null, readings);
  }

  private void warmUp(long millis) throws Exception {
    long deadline = System.nanoTime() + millis * 1_000_000;
    feed(FIRST_STEP_EVENTS);
    while (System.nanoTime() - deadline < 0) {
      feed(eventsIn(millis / WARM_UP_STEPS));
    }
  }

  private void feed(long events) throws Exception {
    long nanos = job.run(Leg.Plan.flatOut(position, position + events)).elapsedNanos();
    position += events;
    eventsPerMilli = events * 1e6 / nanos;
  }

  private long eventsIn(long millis) {
    return Math.max(1, (long) (eventsPerMilli * millis));
  }
}
