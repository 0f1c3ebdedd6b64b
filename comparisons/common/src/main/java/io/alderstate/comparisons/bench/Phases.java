package io.alderstate.comparisons.bench;

import io.alderstate.comparisons.report.Kind;
import io.alderstate.comparisons.report.Reading;
import io.alderstate.comparisons.trial.Usage;
import java.util.ArrayList;
import java.util.List;

/** Measures a probe's phases: their throughput and, on Linux, the bytes read and written. */
public final class Phases {
  /** One step of a phase. */
  public interface Step {
    void run(int index) throws Exception;
  }

  private final List<Reading> readings = new ArrayList<>();
  private final Usage start = Usage.now();

  /** Runs steps that are one operation each. */
  public void run(String name, int steps, Step step) throws Exception {
    run(name, steps, 1, step);
  }

  /** Runs steps that are several operations each, such as the entries of a scan. */
  public void run(String name, int steps, int operationsPerStep, Step step) throws Exception {
    Usage before = Usage.now();
    long began = System.nanoTime();
    for (int i = 0; i < steps; i++) {
      step.run(i);
    }
    double millis = (System.nanoTime() - began) / 1e6;
    Usage used = Usage.now().since(before);
    double operations = (double) steps * operationsPerStep;
    readings.add(new Reading(name, operations / millis, "ops/ms", Kind.RATE));
    if (Usage.countsBytes()) {
      readings.add(new Reading(name + ", read", used.readBytes() / operations, "B/op", Kind.SIZE));
      readings.add(
          new Reading(name + ", written", used.writtenBytes() / operations, "B/op", Kind.SIZE));
    }
  }

  /** Returns the phases' readings, and the bytes written in all: merges outlast their phase. */
  public List<Reading> readings() {
    List<Reading> all = new ArrayList<>(readings);
    if (Usage.countsBytes()) {
      all.add(Reading.ofBytes("written in all", Usage.now().since(start).writtenBytes()));
    }
    return all;
  }
}
