package io.alderstate.engine.versioned;

import io.alderstate.Direction;
import io.alderstate.KeyRange;
import io.alderstate.engine.Index;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Iterator;
import java.util.Map;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/**
 * The values in one range of the index that are stamped no later than a given time.
 *
 * <p>It reads in batches, and keeps no iterator between them. A removed node still points to its
 * neighbours, and those to theirs, so a cursor left open on one would keep every node that was
 * removed after it.
 */
final class IndexScan {
  /** Each batch costs a search. They start small for short scans, and grow for long ones. */
  private static final int FIRST_BATCH = 4;

  private static final int GROWTH = 4;
  private static final int LARGEST_BATCH = 1024;

  private final Index<Version> index;
  private final Clock clock;
  private final KeyRange range;
  private final boolean ascending;
  private final long time;

  private final Queue<Map.Entry<byte[], byte[]>> batch = new ArrayDeque<>(FIRST_BATCH);
  private int batchLength = FIRST_BATCH;

  /** The last key that was met, whether or not its value was taken. */
  private byte @Nullable [] reached;

  private boolean ended;

  IndexScan(Index<Version> index, Clock clock, KeyRange range, Direction direction, long time) {
    this.index = index;
    this.clock = clock;
    this.range = range;
    this.ascending = direction == Direction.ASCENDING;
    this.time = time;
  }

  /** Takes the next entry of the batch. Returns null if it is used up. */
  Map.@Nullable Entry<byte[], byte[]> poll() {
    return batch.poll();
  }

  /**
   * Settles the next few versions and takes those that are old enough, which may be none. Returns
   * false if the scan had already ended.
   */
  boolean readBatch() {
    if (ended) {
      return false;
    }
    Iterator<Map.Entry<byte[], Version>> entries =
        ascending
            ? index.ascending(reached == null ? range.start() : KeyRange.successor(reached))
            : index.descending(reached == null ? range.end() : reached);
    for (int i = 0; i < batchLength; i++) {
      Map.Entry<byte[], Version> entry = entries.hasNext() ? entries.next() : null;
      if (entry == null || !range.contains(entry.getKey())) {
        ended = true;
        break;
      }
      Version version = entry.getValue();
      clock.settle(entry.getKey(), version);
      if (version.value != null && version.stamp() <= time) {
        batch.add(Map.entry(entry.getKey(), version.value));
      }
      reached = entry.getKey();
    }
    batchLength = Math.min(GROWTH * batchLength, LARGEST_BATCH);
    return true;
  }

  /** Returns true if every entry still to come, in this batch or later, lies beyond {@code key}. */
  boolean isPast(byte[] key) {
    Map.Entry<byte[], byte[]> next = batch.peek();
    if (next != null) {
      return precedes(key, next.getKey());
    }
    return ended || (reached != null && !precedes(reached, key));
  }

  private boolean precedes(byte[] a, byte[] b) {
    int order = Arrays.compareUnsigned(a, b);
    return ascending ? order < 0 : order > 0;
  }

  void stop() {
    ended = true;
    batch.clear();
  }
}
