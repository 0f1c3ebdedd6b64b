package io.alderstate.comparisons.cli.everyday;

import static java.util.Comparator.comparingDouble;

import io.alderstate.comparisons.everyday.RecordCache;
import io.alderstate.comparisons.job.Host;
import io.alderstate.comparisons.report.Figure;
import io.alderstate.comparisons.report.Figure.Score;
import io.alderstate.comparisons.report.Reading;
import io.alderstate.comparisons.report.Report;
import io.alderstate.comparisons.report.Samples;
import io.alderstate.comparisons.trial.Outcome;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Sets an application's runs with different record caches side by side: the store {@code alder} of
 * {@code reduce-no-cache} becomes {@code alder-no-cache} of {@code reduce}. The throughput of each
 * store's fastest cache is added as {@code alder-best-cache}.
 */
final class CachesAsPeers {
  private static final String BEST = "-best-cache";

  private record Choice(Figure figure, Score score) {}

  private CachesAsPeers() {}

  static Report of(Report report) {
    Samples samples = new Samples();
    Map<List<String>, List<Choice>> speeds = new LinkedHashMap<>();
    for (Figure figure : report.figures()) {
      for (Score score : figure.scores()) {
        add(samples, figure, score, suffix(figure));
        if (figure.name().equals(Outcome.THROUGHPUT)
            && figure.group().startsWith(Host.KAFKA.toString())) {
          speeds
              .computeIfAbsent(List.of(job(figure), score.peer()), first -> new ArrayList<>())
              .add(new Choice(figure, score));
        }
      }
    }
    for (List<Choice> choices : speeds.values()) {
      choices.stream()
          .max(comparingDouble(choice -> choice.score().median()))
          .ifPresent(best -> add(samples, best.figure(), best.score(), BEST));
    }
    List<String> baselines = new ArrayList<>(report.baselines());
    baselines.add("rocksdb" + BEST);
    return Report.of(report.title(), report.settings(), baselines, samples, report.runs());
  }

  private static void add(Samples samples, Figure figure, Score score, String suffix) {
    for (double value : score.samples()) {
      Reading reading = new Reading(figure.name(), value, figure.unit(), figure.kind());
      samples.add(job(figure), score.peer() + suffix, reading);
    }
  }

  private static String job(Figure figure) {
    return figure.group().substring(0, figure.group().length() - suffix(figure).length());
  }

  private static String suffix(Figure figure) {
    return Stream.of(RecordCache.values())
        .map(RecordCache::suffix)
        .filter(suffix -> !suffix.isEmpty() && figure.group().endsWith(suffix))
        .findFirst()
        .orElse("");
  }
}
