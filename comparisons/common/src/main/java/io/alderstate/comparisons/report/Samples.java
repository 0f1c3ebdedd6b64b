package io.alderstate.comparisons.report;

import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Gathers readings round by round, and sums them up as figures in the order first seen. */
public final class Samples {
  private record Quantity(String group, String name, String unit, Kind kind) {}

  private final Map<Quantity, Map<String, List<Double>>> samples = new LinkedHashMap<>();

  public void add(String group, String peer, Reading reading) {
    samples
        .computeIfAbsent(
            new Quantity(group, reading.name(), reading.unit(), reading.kind()),
            quantity -> new LinkedHashMap<>())
        .computeIfAbsent(peer, name -> new ArrayList<>())
        .add(reading.value());
  }

  /** Returns the figures, with ratios to those of {@code baselines} that were measured. */
  public List<Figure> figures(List<String> baselines) {
    return samples.entrySet().stream()
        .map(entry -> figure(entry.getKey(), entry.getValue(), baselines))
        .toList();
  }

  private static Figure figure(
      Quantity quantity, Map<String, List<Double>> byPeer, List<String> baselines) {
    List<Figure.Score> scores = new ArrayList<>();
    byPeer.forEach(
        (peer, values) -> {
          double median = median(values);
          Map<String, Double> ratios = new LinkedHashMap<>();
          for (String baseline : baselines) {
            double ratio =
                quantity.kind().ratio(median, median(byPeer.getOrDefault(baseline, List.of())));
            if (Double.isFinite(ratio)) {
              ratios.put(baseline, ratio);
            }
          }
          scores.add(
              new Figure.Score(
                  peer,
                  median,
                  Collections.min(values),
                  Collections.max(values),
                  List.copyOf(values),
                  ratios));
        });
    return new Figure(quantity.group(), quantity.name(), quantity.unit(), quantity.kind(), scores);
  }

  /** Returns the median, or NaN if there are no values. */
  public static double median(List<Double> values) {
    List<Double> sorted = values.stream().sorted().toList();
    int size = sorted.size();
    return size == 0 ? Double.NaN : (sorted.get((size - 1) / 2) + sorted.get(size / 2)) / 2;
  }
}
