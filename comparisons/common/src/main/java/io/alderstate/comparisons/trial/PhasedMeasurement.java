package io.alderstate.comparisons.trial;

import io.alderstate.comparisons.report.Kind;
import io.alderstate.comparisons.report.Reading;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** The course of a trial with phases: each in turn, a restart, and the events that are left. */
final class PhasedMeasurement {
  private final RunningJob job;
  private final List<Reading> readings = new ArrayList<>();

  private PhasedMeasurement(RunningJob job) {
    this.job = job;
  }

  static Outcome run(Trial trial, RunningJob.Starter starter, Feed feed) throws Exception {
    try (RunningJob job = starter.start(feed, trial.events())) {
      return new PhasedMeasurement(job).run(trial);
    }
  }

  private Outcome run(Trial trial) throws Exception {
    Path directory = Path.of(trial.directory());
    // The hosts have unpacked their libraries there.
    long withoutState = Usage.localFileBytes(directory);
    long position = 0;
    for (Phase phase : trial.phases()) {
      measure(phase.name(), position, phase.end());
      position = phase.end();
    }
    readings.add(
        Reading.ofBytes("on disk", Math.max(0, Usage.localFileBytes(directory) - withoutState)));
    Usage.peakResidentBytes()
        .ifPresent(bytes -> readings.add(Reading.ofBytes("peak resident memory", bytes)));
    add("restart, time to the first record", job.restart(position) / 1e6, "ms", Kind.TIME);
    measure("after the restart", position + 1, trial.events());
    Answer answer = job.finish();
    readings.addAll(job.readings());
    return new Outcome(trial.events(), answer, null, readings);
  }

  private void measure(String phase, long from, long end) throws Exception {
    Usage before = Usage.now();
    long nanos = job.run(Leg.Plan.flatOut(from, end)).elapsedNanos();
    // Or a store that holds its writes back would leave their cost to the next phase.
    job.checkpoint();
    Usage used = Usage.now().since(before);
    double events = (double) (end - from);
    add(phase + ", throughput", events * 1e9 / nanos, "events/s", Kind.RATE);
    add(phase + ", CPU per event", used.cpuNanos() / 1e3 / events, "us", Kind.TIME);
    if (Usage.countsBytes()) {
      add(phase + ", read per event", used.readBytes() / events, "bytes", Kind.SIZE);
      add(phase + ", written per event", used.writtenBytes() / events, "bytes", Kind.SIZE);
    }
    double pauses = (double) used.gcMillis();
    add(phase + ", GC pauses, total", pauses, "ms", Kind.TIME);
    add(phase + ", GC pauses, mean", pauses / Math.max(1, used.gcPauses()), "ms", Kind.TIME);
  }

  private void add(String name, double value, String unit, Kind kind) {
    readings.add(new Reading(name, value, unit, kind));
  }
}
