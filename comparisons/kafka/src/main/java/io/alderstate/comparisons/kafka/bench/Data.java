package io.alderstate.comparisons.kafka.bench;

import io.alderstate.comparisons.launch.ComparisonException;
import java.nio.ByteBuffer;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.jspecify.annotations.Nullable;

/** Keys and values of 16 bytes. A value names its key, so that every read can be checked. */
final class Data {
  static final int KEYS = 1_000_000;

  /** A whole hour in November 2023. */
  static final long START = 1_699_999_200_000L;

  private Data() {}

  /** Returns key number {@code id}. Neighbouring numbers are far apart in key order. */
  static Bytes key(int id) {
    return Bytes.wrap(
        ByteBuffer.allocate(16).putLong(id * 0x9E3779B97F4A7C15L).putLong(id).array());
  }

  static byte[] value(int id, long count) {
    return ByteBuffer.allocate(16).putLong(id).putLong(count).array();
  }

  /** Returns the count in a value that was read under key number {@code id}. */
  static long count(int id, byte @Nullable [] value) {
    if (value == null || ByteBuffer.wrap(value).getLong(0) != id) {
      throw new ComparisonException("The store gave a wrong value for key " + id + ".");
    }
    return ByteBuffer.wrap(value).getLong(Long.BYTES);
  }

  /** Checks that the counts of all rows add up to the number of updates made. */
  static void expectTotal(KeyValueIterator<?, byte[]> all, long updates) {
    long rows = 0;
    long total = 0;
    try (all) {
      for (; all.hasNext(); rows++) {
        total += ByteBuffer.wrap(all.next().value).getLong(Long.BYTES);
      }
    }
    expect(rows, KEYS, "The number of rows");
    expect(total, updates, "The sum of all counts");
  }

  static void expect(long actual, long expected, String what) {
    if (actual != expected) {
      throw new ComparisonException(what + " is " + actual + ", not " + expected + ".");
    }
  }
}
