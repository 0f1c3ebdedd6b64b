package io.alderstate.tiered;

/**
 * Remembers which keys were looked up lately, and how long their values were, in eight bytes each
 * and without allocating. A key earns a place in the {@link RowCache} by coming twice, and the put
 * that follows a get learns the old length without a second lookup.
 *
 * <p>A key is known by its hash alone. A mistake, about once in 2^42 calls, can only put the map's
 * totals off by an entry. The lock of the stripe guards this object.
 */
final class RecentLookups {
  static final int ABSENT = -1;

  /** The key was not looked up lately, or its value is too long to record. */
  static final int UNKNOWN = -2;

  /*   slot = the hash's upper 48 bits | length - UNKNOWN: 16 bits   */
  private static final int LENGTH_BITS = 16;
  private static final long LENGTH_MASK = (1 << LENGTH_BITS) - 1;

  /** One slot for this many bytes of the row cache, which is about one for each row. */
  private static final int CACHE_BYTES_PER_SLOT = 96;

  /** A key may be in either slot of a pair, or two keys that take turns could never come twice. */
  private static final int WAYS = 2;

  private long[] slots = new long[WAYS];

  /** Returns the length of the key's value, {@link #ABSENT} or {@link #UNKNOWN}. */
  int length(long hash) {
    int slot = find(hash);
    return slot < 0 ? UNKNOWN : (int) (slots[slot] & LENGTH_MASK) + UNKNOWN;
  }

  boolean knows(long hash) {
    return find(hash) >= 0;
  }

  void record(long hash, int length) {
    int slot = find(hash);
    if (slot < 0) {
      slot = firstSlot(hash);
      slots[slot + 1] = slots[slot];
    }
    long code = (long) length - UNKNOWN;
    slots[slot] = (hash & ~LENGTH_MASK) | (code > LENGTH_MASK ? 0 : code);
  }

  /** Follows the capacity of the row cache, loosely, since a new size forgets everything. */
  void fit(long capacity) {
    long wanted = Math.max(WAYS, Math.min(capacity / CACHE_BYTES_PER_SLOT, 1 << LENGTH_BITS));
    if (wanted >= 2L * slots.length || 3 * wanted < slots.length) {
      slots = new long[(int) Long.highestOneBit(wanted)];
    }
  }

  long heapBytes() {
    return (long) Long.BYTES * (slots.length - WAYS);
  }

  private int find(long hash) {
    int first = firstSlot(hash);
    for (int slot = first; slot < first + WAYS; slot++) {
      if ((slots[slot] ^ hash) >>> LENGTH_BITS == 0) {
        return slot;
      }
    }
    return -1;
  }

  private int firstSlot(long hash) {
    return (int) hash & (slots.length - WAYS);
  }
}
