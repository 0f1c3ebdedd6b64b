package io.alderstate.collect;

import io.alderstate.KeyRange;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The encoded limits of a sub-map. Unlike a {@link KeyRange}, it recalls how they were given. */
final class Bounds {
  static final Bounds NONE = new Bounds(null, false, null, false);

  private final byte @Nullable [] low;
  private final boolean lowInclusive;
  private final byte @Nullable [] high;
  private final boolean highInclusive;
  private final KeyRange range;

  private Bounds(
      byte @Nullable [] low, boolean lowInclusive, byte @Nullable [] high, boolean highInclusive) {
    this.low = low;
    this.lowInclusive = lowInclusive;
    this.high = high;
    this.highInclusive = highInclusive;
    range = KeyRange.of(edge(low, !lowInclusive), edge(high, highInclusive));
  }

  KeyRange range() {
    return range;
  }

  boolean contains(byte[] key) {
    return this == NONE || range.contains(key);
  }

  /** Returns the keys in bounds that lie above, or below, a key that need not be in bounds. */
  KeyRange beyond(byte[] key, boolean inclusive, boolean above) {
    if (above) {
      return widensLow(key, inclusive)
          ? range
          : KeyRange.of(edge(key, !inclusive), edge(high, highInclusive));
    }
    return widensHigh(key, inclusive)
        ? range
        : KeyRange.of(edge(low, !lowInclusive), edge(key, inclusive));
  }

  /** Returns these bounds with a new low limit if {@code above}, and else a new high one. */
  Bounds narrow(byte[] key, boolean inclusive, boolean above) {
    if (widensLow(key, inclusive && above) || widensHigh(key, inclusive && !above)) {
      throw new IllegalArgumentException(
          "A sub-map's bounds must be in order, and inside those of the map it comes from.");
    }
    return above
        ? new Bounds(key, inclusive, high, highInclusive)
        : new Bounds(low, lowInclusive, key, inclusive);
  }

  private boolean widensLow(byte[] key, boolean inclusive) {
    int order = low == null ? 1 : Arrays.compareUnsigned(key, low);
    return order < 0 || (order == 0 && inclusive && !lowInclusive);
  }

  private boolean widensHigh(byte[] key, boolean inclusive) {
    int order = high == null ? -1 : Arrays.compareUnsigned(key, high);
    return order > 0 || (order == 0 && inclusive && !highInclusive);
  }

  /** Returns the point just before {@code key}, or just after it. */
  private static byte @Nullable [] edge(byte @Nullable [] key, boolean after) {
    return key != null && after ? KeyRange.successor(key) : key;
  }
}
