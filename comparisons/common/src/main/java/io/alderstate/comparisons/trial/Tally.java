package io.alderstate.comparisons.trial;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Adds result rows up to an {@link Answer}, in any order. A row added with weight -1 is retracted.
 */
public final class Tally {
  private final Map<String, long[]> counts = new LinkedHashMap<>();
  private long digest;

  /** Starts the named counts at zero, which also fixes their order. */
  public Tally(String... names) {
    Stream.of(names).forEach(name -> count(name, 0));
  }

  public void count(String name, long amount) {
    counts.computeIfAbsent(name, absent -> new long[1])[0] += amount;
  }

  /** Counts a row under {@code name}, and adds its fields to the digest. */
  public void row(String name, int weight, String text, long... numbers) {
    long hash = name.hashCode();
    for (int i = 0; i < text.length(); i++) {
      hash = (hash ^ text.charAt(i)) * 0x100000001B3L;
    }
    for (long number : numbers) {
      hash = mix(hash) + number;
    }
    digest += weight * mix(hash);
    count(name, weight);
  }

  public void add(Answer part) {
    part.counts().forEach(this::count);
    digest += part.digest();
  }

  public Answer answer() {
    Map<String, Long> totals = new LinkedHashMap<>();
    counts.forEach((name, count) -> totals.put(name, count[0]));
    return new Answer(totals, digest);
  }

  private static long mix(long bits) {
    bits = (bits ^ (bits >>> 32)) * 0x9E3779B97F4A7C15L;
    bits = (bits ^ (bits >>> 29)) * 0xBF58476D1CE4E5B9L;
    return bits ^ (bits >>> 32);
  }
}
