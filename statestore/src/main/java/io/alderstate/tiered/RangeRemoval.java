package io.alderstate.tiered;

import io.alderstate.Cursor;
import io.alderstate.Direction;
import io.alderstate.OrderedMap;
import io.alderstate.sorted.SortedCursor;
import io.alderstate.sorted.Span;
import java.util.ArrayList;
import java.util.List;

/**
 * Removes a range of spilled keys. A few get a tombstone each. Many, such as an expired segment of
 * windows, are cut out of the files' slices: that writes nothing, and leaves nothing to scan past.
 */
final class RangeRemoval {
  private RangeRemoval() {}

  /** Returns the number of keys removed. */
  static long run(OrderedMap map, TierState state, Mover mover, Span keys, long mostSingly) {
    long removed = 0;
    for (Span rest = keys; ; ) {
      List<byte[]> first = firstKeys(map, rest, mostSingly + 1);
      TierState.Dropped dropped = first.size() > mostSingly ? state.drop(rest) : null;
      if (dropped != null) {
        mover.wake();
        return removed + count(dropped, rest, state);
      }
      for (byte[] key : first) {
        removed += map.remove(key) ? 1 : 0;
      }
      if (first.size() <= mostSingly) {
        return removed;
      }
      rest = new Span(first.get(first.size() - 1), rest.end());
    }
  }

  private static List<byte[]> firstKeys(OrderedMap map, Span span, long most) {
    List<byte[]> keys = new ArrayList<>();
    try (Cursor entries = map.cursor(span.toRange(), Direction.ASCENDING)) {
      while (keys.size() < most && entries.next()) {
        keys.add(entries.key());
      }
    }
    return keys;
  }

  private static long count(TierState.Dropped dropped, Span keys, TierState state) {
    Tiers before = dropped.before();
    SortedCursor merged =
        before
            .backing()
            .cursor(
                TreeEntries.ofBuffer(before.buffer().cursor(keys.toRange(), Direction.ASCENDING)),
                keys,
                Direction.ASCENDING,
                state.directory.access().background());
    long entries = 0;
    long bytes = 0;
    try (Cursor held = new HoldingCursor(merged, state, before.backing().holders::release)) {
      for (; held.next(); entries++) {
        bytes += (long) held.keyLength() + held.valueLength();
      }
    }
    state.correct(dropped.totals(), -entries, -bytes);
    return entries;
  }
}
