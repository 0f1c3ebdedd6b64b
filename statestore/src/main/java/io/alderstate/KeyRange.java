package io.alderstate;

import java.util.Arrays;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/**
 * The keys from a start, inclusive, to an end, exclusive. A range whose start is not below its end
 * is empty. Ranges are immutable.
 */
public final class KeyRange {
  private static final byte[] SMALLEST_KEY = {};
  private static final KeyRange ALL = new KeyRange(SMALLEST_KEY, null);

  private final byte[] start;
  private final byte @Nullable [] end;

  private KeyRange(byte[] start, byte @Nullable [] end) {
    this.start = start;
    this.end = end;
  }

  /** Returns the range of every key. */
  public static KeyRange all() {
    return ALL;
  }

  /** Returns the keys with {@code start <= key < end}. A null bound is open. */
  public static KeyRange of(byte @Nullable [] start, byte @Nullable [] end) {
    return new KeyRange(copyOfStart(start), end == null ? null : end.clone());
  }

  /** Returns the keys with {@code first <= key <= last}. A null bound is open. */
  public static KeyRange closed(byte @Nullable [] first, byte @Nullable [] last) {
    return new KeyRange(copyOfStart(first), last == null ? null : successor(last));
  }

  /** Returns the keys that begin with {@code prefix}. */
  public static KeyRange prefix(byte[] prefix) {
    int length = prefix.length;
    while (length > 0 && prefix[length - 1] == (byte) 0xFF) {
      length--;
    }
    if (length == 0) {
      return new KeyRange(prefix.clone(), null);
    }
    byte[] end = Arrays.copyOf(prefix, length);
    end[length - 1]++;
    return new KeyRange(prefix.clone(), end);
  }

  /** Returns the smallest key that is greater than {@code key}. */
  public static byte[] successor(byte[] key) {
    return Arrays.copyOf(key, key.length + 1);
  }

  /** Returns a copy of the inclusive start, which is the empty key if the range has none. */
  public byte[] start() {
    return start.clone();
  }

  /** Returns a copy of the exclusive end, or null if the range has none. */
  public byte @Nullable [] end() {
    return end == null ? null : end.clone();
  }

  /** Returns true if {@code key} lies in this range. */
  public boolean contains(byte[] key) {
    return Arrays.compareUnsigned(start, key) <= 0
        && (end == null || Arrays.compareUnsigned(key, end) < 0);
  }

  @Override
  public String toString() {
    HexFormat hex = HexFormat.of();
    return "[" + hex.formatHex(start) + ", " + (end == null ? "open" : hex.formatHex(end)) + ")";
  }

  private static byte[] copyOfStart(byte @Nullable [] start) {
    return start == null ? SMALLEST_KEY : start.clone();
  }
}
