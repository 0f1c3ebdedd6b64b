package io.alderstate.comparisons.trial;

import io.alderstate.comparisons.report.Kind;
import io.alderstate.comparisons.report.Reading;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongConsumer;

/**
 * The course of a trial: a rehearsal that fails midway and warms the JVM, then the measured run.
 */
final class Measurement {
  /** Events between the checkpoint and the failure, whose effects recovery has to undo. */
  private static final long UNSAVED_EVENTS = 5_000;

  private final Trial trial;
  private final RunningJob.Starter starter;
  private final LongConsumer progress;
  private final List<Reading> readings = new ArrayList<>();

  Measurement(Trial trial, RunningJob.Starter starter, LongConsumer progress) {
    this.trial = trial;
    this.starter = starter;
    this.progress = progress;
  }

  Outcome run() throws Exception {
    long rehearsed = trial.method().rehearsed(trial.events());
    Answer recovered = rehearsed > 0 ? rehearse(rehearsed) : null;
    Answer answer = measure(new Feed(position -> progress.accept(rehearsed + position)));
    return new Outcome(trial.events(), answer, recovered, readings);
  }

  private Answer rehearse(long events) throws Exception {
    long saved = events / 2;
    long failed = saved + Math.min(UNSAVED_EVENTS, 1 + events / 10);
    try (RunningJob job = starter.start(new Feed(progress), events)) {
      job.run(Leg.Plan.flatOut(0, saved));
      job.checkpoint();
      Long recovery = job.run(Leg.Plan.failing(saved, failed)).recoveryNanos();
      if (recovery == null) {
        throw new IllegalStateException("The job passed the event at which it should have failed");
      }
      millis(Outcome.RECOVERY_TIME, (double) recovery);
      // Half a second at the fixed rate, so that the measured stretch is not its first use.
      long timed = events - Math.min(trial.method().paced(events), trial.method().rate() / 2);
      job.run(Leg.Plan.flatOut(failed, timed));
      job.checkpoint();
      job.run(Leg.Plan.paced(timed, events, trial.method().rate()));
      return job.finish();
    }
  }

  private Answer measure(Feed feed) throws Exception {
    long events = trial.events();
    long timed = events - trial.method().paced(events);
    try (RunningJob job = starter.start(feed, events)) {
      long emptyHeap = job.isInThisJvm() ? Usage.settledHeapBytes() : 0;
      readings.addAll(0, speed(job, 0, timed));
      job.checkpoint();
      if (job.isInThisJvm()) {
        readings.addAll(memory(job, emptyHeap));
      }
      measureLatency(job, Leg.Plan.paced(timed, events, trial.method().rate()));
      Answer answer = job.finish();
      readings.addAll(job.readings());
      return answer;
    }
  }

  static List<Reading> speed(RunningJob job, long from, long end) throws Exception {
    long events = end - from;
    List<Reading> readings = new ArrayList<>();
    Usage before = Usage.now();
    Leg.Result leg = job.run(Leg.Plan.flatOut(from, end));
    Usage used = Usage.now().since(before);
    readings.add(
        new Reading(Outcome.THROUGHPUT, events * 1e9 / leg.elapsedNanos(), "events/s", Kind.RATE));
    if (job.isInThisJvm()) {
      readings.add(new Reading("CPU per event", used.cpuNanos() / 1e3 / events, "us", Kind.TIME));
      double pauses = (double) used.gcMillis();
      readings.add(new Reading("GC pauses, total", pauses, "ms", Kind.TIME));
      readings.add(
          new Reading("GC pauses, mean", pauses / Math.max(1, used.gcPauses()), "ms", Kind.TIME));
    }
    return readings;
  }

  static List<Reading> memory(RunningJob job, long emptyHeap) throws InterruptedException {
    List<Reading> readings = new ArrayList<>();
    long heap = Usage.settledHeapBytes();
    readings.add(
        Reading.ofBytes(Outcome.STATE_MEMORY, Math.max(0, heap - emptyHeap) + job.nativeBytes()));
    readings.add(Reading.ofBytes("live heap", heap));
    Usage.peakResidentBytes()
        .ifPresent(bytes -> readings.add(Reading.ofBytes("peak resident memory", bytes)));
    return readings;
  }

  private void measureLatency(RunningJob job, Leg.Plan paced) throws Exception {
    Leg.Latency latency = job.run(paced).latency();
    if (latency != null) {
      millis("latency, p99", (double) latency.p99());
      millis("latency, p99.9", (double) latency.p999());
    }
  }

  private void millis(String name, double nanos) {
    readings.add(new Reading(name, nanos / 1e6, "ms", Kind.TIME));
  }
}
