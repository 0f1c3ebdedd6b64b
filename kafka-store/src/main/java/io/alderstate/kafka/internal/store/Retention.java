package io.alderstate.kafka.internal.store;

import static java.util.Objects.requireNonNull;

import io.alderstate.kafka.internal.data.TimedLayout;
import java.time.Duration;

/**
 * How long a window or session store keeps its rows.
 *
 * @param windowSize 0 for sessions
 * @param emitsOnClose whether an aggregation reads windows after they have closed
 */
public record Retention(long period, long windowSize, boolean emitsOnClose) {

  /** Validates the arguments as Kafka's {@code Stores} does. */
  public static Retention of(
      String store, Duration period, Duration windowSize, boolean emitsOnClose) {
    long periodMs = millis(period, "retentionPeriod");
    long sizeMs = millis(windowSize, "windowSize");
    if (sizeMs > periodMs) {
      throw new IllegalArgumentException(
          "Window store \"%s\" has a retention of %s, less than its window size of %s. Use at least the size plus the grace period."
              .formatted(store, period, windowSize));
    }
    return new Retention(periodMs, sizeMs, emitsOnClose);
  }

  /** Converts the argument called {@code name}, which must not be negative. */
  public static long millis(Duration duration, String name) {
    if (requireNonNull(duration, name + " cannot be null").isNegative()) {
      throw new IllegalArgumentException(name + " cannot be negative");
    }
    try {
      return duration.toMillis();
    } catch (ArithmeticException e) {
      throw new IllegalArgumentException(name + " does not fit a long of milliseconds", e);
    }
  }

  /** Returns how far behind the changelog's last record a restore has to start. */
  long replayed(long additionalChangelogRetention) {
    // A record can be a window size later than the start by which its row expires. Windows that
    // wait to be emitted can be of any age, so for those the restore reads what the topic keeps.
    long margin = emitsOnClose ? Math.max(windowSize, additionalChangelogRetention) : windowSize;
    // The expired rows of the oldest segment are live again after a restart.
    return saturatedSum(saturatedSum(period, TimedLayout.segmentInterval(period)), margin);
  }

  private static long saturatedSum(long one, long other) {
    return one + other < 0 ? Long.MAX_VALUE : one + other;
  }
}
