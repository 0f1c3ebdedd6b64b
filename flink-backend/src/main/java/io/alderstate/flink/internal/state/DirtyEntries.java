package io.alderstate.flink.internal.state;

import org.jspecify.annotations.Nullable;

/**
 * The entries that are newer than the tree, oldest first. The synchronous part of a checkpoint
 * writes them all, so they are bounded by the time that would take. That depends on the
 * serializers, the size of the tree and the machine: the bound starts low, and follows what
 * write-backs are measured to take.
 */
final class DirtyEntries {
  /** Leaves the rest of 10 ms for the snapshot itself, and for the error in the measurement. */
  private static final long TARGET_NANOS = 5_000_000;

  /** Work is counted in bytes. Finding an entry's place in the tree counts as this many. */
  private static final int WORK_PER_ENTRY = 512;

  private static final int FIRST_LIMIT = 256 * WORK_PER_ENTRY;

  /** The bound is revised after this many write-backs, or a fifth of the target's time. */
  private static final int SAMPLES = 64;

  /** A revision goes this part of the way, so that one pause of the collector does little. */
  private static final int DAMPING = 8;

  private @Nullable CacheEntry oldest;
  private @Nullable CacheEntry newest;
  private int count;
  private long work;
  private long limit = FIRST_LIMIT;

  private int samples;
  private long sampledWork;
  private long sampledNanos;

  boolean hasRoomFor(CacheEntry entry) {
    return work + WORK_PER_ENTRY + entry.size <= limit;
  }

  /** True a little early, so that not every write-back makes room for a newcomer. */
  boolean isFull() {
    return work >= limit - limit / 16;
  }

  boolean isOverLimit() {
    return work > limit;
  }

  @Nullable CacheEntry oldest() {
    return oldest;
  }

  /** Returns the oldest entry that is not being written again and again, or null. */
  @Nullable CacheEntry nextToWriteBack() {
    for (long left = 2L * count; left > 0 && oldest != null; left--) {
      CacheEntry entry = oldest;
      if (!entry.rewritten && !entry.pinned) {
        return entry;
      }
      remove(entry);
      add(entry);
    }
    return null;
  }

  void add(CacheEntry entry) {
    entry.dirty = true;
    entry.isNew = false;
    entry.rewritten = false;
    entry.older = newest;
    if (newest == null) {
      oldest = entry;
    } else {
      newest.newer = entry;
    }
    newest = entry;
    count++;
    work += WORK_PER_ENTRY + (long) entry.size;
    entry.table.dirtyEntries++;
  }

  void remove(CacheEntry entry) {
    if (entry.older == null) {
      oldest = entry.newer;
    } else {
      entry.older.newer = entry.newer;
    }
    if (entry.newer == null) {
      newest = entry.older;
    } else {
      entry.newer.older = entry.older;
    }
    entry.older = null;
    entry.newer = null;
    entry.dirty = false;
    count--;
    work -= WORK_PER_ENTRY + (long) entry.size;
    entry.table.dirtyEntries--;
  }

  /** Takes note that the value of a dirty entry has grown, or shrunk if negative. */
  void grown(long bytes) {
    work += bytes;
  }

  /** Takes note of how long it took to write back a value of {@code size}. */
  void measured(int size, long nanos) {
    sampledWork += WORK_PER_ENTRY + (long) size;
    sampledNanos += nanos;
    if (++samples == SAMPLES || sampledNanos > TARGET_NANOS / 5) {
      double affordable = (double) TARGET_NANOS * sampledWork / Math.max(1, sampledNanos);
      limit += ((long) Math.min(affordable, (double) DAMPING * limit) - limit) / DAMPING;
      limit = Math.max(limit, WORK_PER_ENTRY);
      samples = 0;
      sampledWork = 0;
      sampledNanos = 0;
    }
  }
}
