package io.alderstate.tiered;

/**
 * How a map divides its share of the limit, and what it should do next. All figures are bytes of
 * heap.
 *
 * @param share the map's part of the limit
 * @param tree the resident entries
 * @param whole what the tree would take with every entry in it
 * @param unflushed what a flush would free: the write buffer, and old leaves of the last flush
 * @param flushing what the flushes that have been asked for will free
 * @param fixed what the map cannot free: readers' snapshots, open files, and a load under way
 * @param caches cached blocks and rows
 */
record MemoryPlan(
    long share,
    boolean isWhole,
    long tree,
    long whole,
    long unflushed,
    long flushing,
    long fixed,
    long caches) {

  /** The most of the share that entries may fill. The rest gives writes room between flushes. */
  private static final double FULL = 0.9;

  /** Everything comes back only below this, so that state near the limit does not go to and fro. */
  static final double COMFORTABLE = 0.82;

  /** The boundary moves by this part of the share at a time. */
  private static final int STEPS = 16;

  /** However little room there is, a flush is worth at least this part of the share. */
  private static final int SMALLEST_FLUSH = 32;

  /** Of the room beside the tree. Up to two write buffers take the other half. */
  private static final double CACHES = 0.45;

  long used() {
    return tree + unflushed + flushing + fixed + caches;
  }

  /** Returns the heap to move out of the tree now, or 0. */
  long toEvict() {
    long excess = tree - residentTarget();
    return excess <= 0 ? 0 : Math.min(excess + step(), 2 * step());
  }

  /** Returns the most heap that may move into the tree now, or -1 if nothing should. */
  long roomToLoad() {
    if (isWhole) {
      return -1;
    }
    if (canBeWhole()) {
      return (long) (FULL * usable()) - tree;
    }
    long room = residentTarget() - tree - step();
    return room > step() ? room : -1;
  }

  boolean canBeWhole() {
    return whole <= COMFORTABLE * usable();
  }

  /** Returns false once a bulk load under way, which counts as fixed, has filled the share. */
  boolean hasRoomForLoad() {
    return tree + fixed <= FULL * share;
  }

  boolean needsFlush() {
    return unflushed > Math.max(share / SMALLEST_FLUSH, room() / (isWhole ? 2 : 4));
  }

  long cacheCapacity() {
    return isWhole ? 0 : (long) (CACHES * Math.min(room(), usable() - residentTarget()));
  }

  long step() {
    return share / STEPS + 1;
  }

  /**
   * The more state there is, the less a resident range is worth against caches, which follow the
   * hot keys wherever they lie. From twice the share on, no range is resident.
   */
  private long residentTarget() {
    long full = (long) (FULL * usable());
    return whole <= full ? whole : Math.max(0, 2 * full - whole);
  }

  /** Returns the part of the share that the map can fill as it likes. */
  long usable() {
    return Math.max(0, share - fixed);
  }

  private long room() {
    return Math.max(0, usable() - tree);
  }
}
