package io.alderstate.kafka.internal.data;

import io.alderstate.KeyRange;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;

/**
 * The keys of window and session stores.
 *
 * <pre>
 * | segment: 6 | key | time: 8 | tail: 0 or 8 |      segment = time / interval
 * </pre>
 *
 * <p>Kafka's cache merges its rows with ours in exactly this order, so the key is not delimited:
 * rows of keys that begin alike can interleave, and scans filter what their ranges let through.
 */
public final class TimedLayout {
  /**
   * Kafka's cache visits every segment between a query's bounds, which may start at 0. Its RocksDB
   * stores use this floor too. It also keeps a segment's number within six bytes.
   */
  private static final long MIN_INTERVAL_MS = 60_000;

  private static final int SEGMENT_BYTES = 6;
  private static final VarHandle LONG =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);

  private final long interval;
  private final boolean hasTail;
  private final int suffixBytes;

  TimedLayout(long retention, boolean hasTail) {
    this.interval = segmentInterval(retention);
    this.hasTail = hasTail;
    this.suffixBytes = hasTail ? 2 * Long.BYTES : Long.BYTES;
  }

  /** Returns the length of a segment. Live rows never lie in more than four. */
  public static long segmentInterval(long retention) {
    return Math.max(retention / 2, MIN_INTERVAL_MS);
  }

  long segmentOf(long time) {
    return Math.max(0, time) / interval;
  }

  long segmentStart(long time) {
    return segmentOf(time) * interval;
  }

  byte[] encode(byte[] key, long time, long tail) {
    return encode(segmentOf(time), key, key.length, time, tail);
  }

  long time(byte[] stored) {
    return (long) LONG.get(stored, stored.length - suffixBytes);
  }

  long tail(byte[] stored) {
    return hasTail ? (long) LONG.get(stored, stored.length - Long.BYTES) : 0;
  }

  byte[] key(byte[] stored) {
    return Arrays.copyOfRange(stored, SEGMENT_BYTES, stored.length - suffixBytes);
  }

  boolean matches(byte[] stored, Selection selection) {
    long time = time(stored);
    byte[] first = selection.firstKey();
    byte[] last = selection.lastKey();
    return selection.fromTime() <= time
        && time <= selection.toTime()
        && tail(stored) <= selection.maxTail()
        && (first == null || compareKey(stored, first) >= 0)
        && (last == null || compareKey(stored, last) <= 0);
  }

  /** Returns the segments from {@code first}, inclusive, to {@code end}, exclusive. */
  KeyRange segments(long first, long end) {
    return KeyRange.of(start(first, 0), start(end, 0));
  }

  /** Returns a range that holds the rows of one key in one segment. */
  KeyRange oneKey(long segment, byte[] key, long fromTime, long toTime) {
    // The end is exclusive. The sum may overflow, which still sorts last as unsigned bytes.
    return KeyRange.of(
        encode(segment, key, key.length, fromTime, 0),
        encode(segment, key, key.length, toTime + 1, 0));
  }

  /** Returns a range that holds the selected rows of one segment. */
  KeyRange keys(long segment, Selection selection) {
    byte[] first = selection.firstKey();
    byte[] last = selection.lastKey();
    byte[] start = first == null ? start(segment, 0) : encode(segment, first, first.length, 0, 0);
    if (last == null) {
      return KeyRange.of(start, start(segment + 1, 0));
    }
    // A prefix of the last key is in range too, and its time can sort above the rest of that key.
    long endTime = selection.toTime() + 1;
    byte[] endSuffix = ByteBuffer.allocate(Long.BYTES).putLong(endTime).array();
    byte[] end = encode(segment, last, last.length, endTime, 0);
    for (int length = 0; length < last.length; length++) {
      int at = SEGMENT_BYTES + length;
      if (Arrays.compareUnsigned(endSuffix, 0, Long.BYTES, end, at, end.length) > 0) {
        end = encode(segment, last, length, endTime, 0);
        break;
      }
    }
    return KeyRange.of(start, end);
  }

  private int compareKey(byte[] stored, byte[] key) {
    return Arrays.compareUnsigned(
        stored, SEGMENT_BYTES, stored.length - suffixBytes, key, 0, key.length);
  }

  private byte[] encode(long segment, byte[] key, int keyLength, long time, long tail) {
    byte[] stored = start(segment, keyLength + suffixBytes);
    System.arraycopy(key, 0, stored, SEGMENT_BYTES, keyLength);
    LONG.set(stored, SEGMENT_BYTES + keyLength, time);
    if (hasTail) {
      LONG.set(stored, stored.length - Long.BYTES, tail);
    }
    return stored;
  }

  private static byte[] start(long segment, int room) {
    byte[] stored = new byte[SEGMENT_BYTES + room];
    for (int i = 0; i < SEGMENT_BYTES; i++) {
      stored[i] = (byte) (segment >>> (Byte.SIZE * (SEGMENT_BYTES - 1 - i)));
    }
    return stored;
  }
}
