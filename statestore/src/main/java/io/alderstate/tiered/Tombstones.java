package io.alderstate.tiered;

import io.alderstate.Cursor;
import io.alderstate.Direction;
import io.alderstate.sorted.SortedCursor;
import io.alderstate.sorted.Span;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Clears away long runs of tombstones that scans keep passing over, as at the head of a queue.
 * Compaction would get to them only when much of the whole map is dead.
 */
final class Tombstones {
  /** A shorter run costs a scan less than opening it did. */
  static final int SHORTEST_RUN = 16;

  /** Passing over this many takes about as long as the flush that clearing them needs. */
  private static final long WORTH_CLEARING = 50_000;

  private final AtomicLong passed = new AtomicLong();
  private final AtomicReference<@Nullable Span> wanted = new AtomicReference<>();
  private volatile Runnable onWanted = () -> {};

  void onWanted(Runnable action) {
    onWanted = action;
  }

  /** Says that a scan found {@code count} tombstones in {@code keys}, and nothing else. */
  void passedOver(Span keys, long count) {
    if (passed.addAndGet(count) >= WORTH_CLEARING) {
      passed.set(0);
      wanted.set(keys);
      onWanted.run();
    }
  }

  /** Drops the range that a scan has asked for, if it is still empty. Returns true if it did. */
  boolean clear(TierState state) {
    Span asked = wanted.getAndSet(null);
    if (asked == null) {
      return false;
    }
    Tiers tiers = state.retainTiers();
    Span keys = asked.intersect(tiers.residency().spilled);
    try (SortedCursor entries =
        tiers
            .backing()
            .cursor(
                buffered(tiers, keys),
                keys,
                Direction.ASCENDING,
                state.directory.access().background())) {
      if (keys.isEmpty() || hasValue(entries)) {
        return false;
      }
    } finally {
      tiers.backing().holders.release();
    }
    // Whatever was put there since is in the same buffer, unless a cut has replaced it.
    return state.dropEmpty(
        keys, () -> state.tiers().buffer() == tiers.buffer() && !hasValue(buffered(tiers, keys)));
  }

  private static SortedCursor buffered(Tiers tiers, Span keys) {
    Cursor writes = tiers.buffer().cursor(keys.toRange(), Direction.ASCENDING);
    return TreeEntries.ofBuffer(writes);
  }

  private static boolean hasValue(SortedCursor entries) {
    while (entries.next()) {
      if (!entries.isRemoval()) {
        return true;
      }
    }
    return false;
  }
}
