package io.alderstate.comparisons.bench;

import io.alderstate.comparisons.report.Kind;
import io.alderstate.comparisons.report.Reading;
import io.alderstate.comparisons.report.Samples;
import java.util.ArrayList;
import java.util.List;

/** Repeats a restart in one JVM. The first is told apart, as it runs code for the first time. */
public final class Restarts {
  private static final int COUNT = 6;

  /** One restart. */
  public interface Restart {
    /** Returns the nanoseconds until the first record has been processed. */
    long run(int earlierRestarts) throws Exception;
  }

  private Restarts() {}

  public static List<Reading> measure(Restart restart) throws Exception {
    List<Double> millis = new ArrayList<>();
    for (int i = 0; i < COUNT; i++) {
      millis.add(restart.run(i) / 1e6);
    }
    return List.of(
        new Reading("first restart", millis.get(0), "ms", Kind.TIME),
        new Reading("later restarts", Samples.median(millis.subList(1, COUNT)), "ms", Kind.TIME));
  }
}
