package io.alderstate.comparisons.trial;

import static java.util.stream.Collectors.joining;

import java.util.Locale;
import java.util.Map;

/**
 * The result of a job, reduced so that two results can be compared whatever their size and order.
 *
 * @param counts named totals, such as the number of windows
 * @param digest the sum of a hash of every result row
 */
public record Answer(Map<String, Long> counts, long digest) {
  /** Returns the counts as text: "3 events, 2 keys". */
  public String describe() {
    return counts.entrySet().stream()
        .map(count -> String.format(Locale.ROOT, "%,d %s", count.getValue(), count.getKey()))
        .collect(joining(", "));
  }
}
