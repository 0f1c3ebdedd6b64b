package io.alderstate.comparisons.counting;

import io.alderstate.comparisons.report.Kind;
import io.alderstate.comparisons.report.Reading;
import io.alderstate.comparisons.report.Report;
import io.alderstate.comparisons.report.Samples;
import io.alderstate.comparisons.trial.Outcome;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Reports of the main job with figures of a test's choosing. */
public final class MadeUpRuns {
  private MadeUpRuns() {}

  /**
   * Each store has 100 MiB of state in a live heap of 150.
   *
   * @param rounds as in "alder 300 310; rocksdb 100 104", in thousands of events a second. A store
   *     without figures has failed
   */
  public static Report judged(
      String host, String rounds, long events, long memoryMib, Map<String, String> settings) {
    Samples samples = new Samples();
    List<Map<String, String>> runs = new ArrayList<>();
    for (String store : rounds.split("; ", -1)) {
      String[] words = store.split(" ", -1);
      runs.add(
          Map.of("host", host, "store", words[0], "result", words.length > 1 ? "ok" : "FAILED"));
      for (int i = 1; i < words.length; i++) {
        samples.add(
            host,
            words[0],
            new Reading(
                Outcome.THROUGHPUT, 1000 * Double.parseDouble(words[i]), "events/s", Kind.RATE));
        samples.add(host, words[0], Reading.ofBytes(Outcome.STATE_MEMORY, 100 << 20));
        samples.add(host, words[0], Reading.ofBytes("live heap", 150 << 20));
      }
    }
    Report report = Report.of("Counts", settings, List.of("rocksdb", "heap"), samples, runs);
    return Verdicts.addTo(report, new Verdicts.Conditions(events, memoryMib << 20, "--replay"));
  }
}
