package io.alderstate.comparisons.report;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/**
 * One quantity, measured for several peers.
 *
 * @param group what was run: a benchmark with its parameters, or a job on a host
 * @param name the quantity, or empty if the group has only one
 */
public record Figure(String group, String name, String unit, Kind kind, List<Score> scores) {
  /**
   * A peer's results.
   *
   * @param samples one for each round
   * @param ratios of this median to each baseline's, as {@link Kind} defines them
   */
  public record Score(
      String peer,
      double median,
      double min,
      double max,
      List<Double> samples,
      Map<String, Double> ratios) {
    /** Half the range of the samples, as a share of the median; empty after a single round. */
    public String spread() {
      return samples.size() < 2 || median == 0
          ? ""
          : String.format(Locale.ROOT, "+-%.0f%%", 50 * (max - min) / Math.abs(median));
    }
  }

  public String title() {
    return name.isEmpty() ? group : group + ": " + name;
  }

  public Optional<Score> scoreOf(String peer) {
    return scores.stream().filter(score -> score.peer().equals(peer)).findFirst();
  }
}
