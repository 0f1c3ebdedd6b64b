package io.alderstate.kafka.internal.parallel;

import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.streams.errors.StreamsException;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the records in flight to about a second's work. A commit has to wait for them inside its
 * transaction; were that to time out, the task would start again and meet the same backlog.
 */
final class Backlog {
  private static final long BUDGET_NANOS = TimeUnit.SECONDS.toNanos(1);

  /** Records in a row, per thread or per key: one that runs and one that is ready to follow. */
  private static final int MIN_DEPTH = 2;

  /** The depth until a first record has shown how long one takes. */
  private static final int FIRST_DEPTH = 4;

  /** A key may be far slower than the others, so it gets no more until one of its own is done. */
  private static final int UNMEASURED_KEY_DEPTH = 16;

  /** The mean follows about this many records. */
  private static final int SMOOTHING = 16;

  /** The records in flight of one key. They run one after the other. */
  private static final class Line {
    int records;
    long meanNanos;
  }

  private final int threads;
  private final Map<@Nullable Object, Line> lines = new HashMap<>();
  private int records;

  /** Like that of a line, 0 until a record is done. */
  private long meanNanos;

  Backlog(int threads) {
    this.threads = threads;
  }

  /** Takes any key as {@link Keys#comparable} returns it. */
  boolean hasRoomFor(@Nullable Object key) {
    long depth = meanNanos == 0 ? FIRST_DEPTH : depthAt(meanNanos);
    if (records >= threads * depth) {
      return false;
    }
    Line line = lines.get(key);
    return line == null
        || line.records
            < (line.meanNanos == 0
                ? Math.min(depth, UNMEASURED_KEY_DEPTH)
                : depthAt(line.meanNanos));
  }

  void add(@Nullable Object key) {
    records++;
    lines.computeIfAbsent(key, unused -> new Line()).records++;
  }

  /** Takes out a record of {@code key} that a worker has spent {@code nanos} on. */
  void remove(@Nullable Object key, long nanos) {
    Line line = lines.get(key);
    if (line == null) {
      throw new StreamsException(
          "A key was changed while a parallel processor had its record. Forward a new key instead.");
    }
    records--;
    meanNanos = follow(meanNanos, nanos);
    line.meanNanos = follow(line.meanNanos, nanos);
    if (--line.records == 0) {
      lines.remove(key);
    }
  }

  private static long depthAt(long nanosPerRecord) {
    return Math.max(MIN_DEPTH, BUDGET_NANOS / nanosPerRecord);
  }

  private static long follow(long mean, long nanos) {
    return Math.max(1, mean == 0 ? nanos : mean + (nanos - mean) / SMOOTHING);
  }
}
