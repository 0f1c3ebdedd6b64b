package io.alderstate.tiered;

import io.alderstate.Cursor;
import io.alderstate.Direction;
import io.alderstate.KeyRange;
import io.alderstate.OrderedView;
import io.alderstate.Snapshot;
import io.alderstate.runs.ConcatenatingCursor;
import io.alderstate.sorted.FileAccess;
import io.alderstate.sorted.KeyHash;
import io.alderstate.sorted.SortedCursor;
import io.alderstate.sorted.SortedFileException;
import io.alderstate.sorted.Span;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The tiers as one reader sees them: a tree and a write buffer, live or frozen, over a backing. */
final class TieredView {
  final Residency residency;
  final OrderedView tree;

  private final TierState state;

  /** Null if no key is spilled. */
  private final @Nullable Spilled spilled;

  private final Pins.Era era;

  /** The maker, and each of its cursors. */
  private final AtomicInteger users = new AtomicInteger(1);

  private record Spilled(OrderedView buffer, Backing backing) {}

  private TieredView(
      TierState state, Residency residency, OrderedView tree, @Nullable Spilled spilled) {
    this.state = state;
    this.residency = residency;
    this.tree = tree;
    this.spilled = spilled;
    era = state.pins.join();
  }

  /** Returns a view that may show later writes. It is right while the boundary stays. */
  static TieredView live(TierState state) {
    Tiers tiers = state.retainTiers();
    Residency residency = tiers.residency();
    return new TieredView(
        state, residency, residency.tree, new Spilled(tiers.buffer(), tiers.backing()));
  }

  /** Returns a view of this instant, for a map that is whole; or null if it is not. */
  static @Nullable TieredView ofWhole(TierState state) {
    Residency residency = state.tiers().residency();
    if (!residency.isWhole) {
      return null;
    }
    Snapshot tree = residency.tree.snapshot();
    if (state.tiers().residency() != residency) {
      tree.close();
      return null;
    }
    return new TieredView(state, residency, tree, null);
  }

  /** Returns a view of this instant. Two trees have no common one, so call it at rest. */
  static TieredView atRest(TierState state) {
    Tiers tiers = state.retainTiers();
    Residency residency = tiers.residency();
    Spilled spilled = new Spilled(tiers.buffer().snapshot(), tiers.backing());
    return new TieredView(state, residency, residency.tree.snapshot(), spilled);
  }

  /**
   * Opens a cursor over this instant of {@code span}, or returns null unless all of it is spilled.
   */
  static @Nullable Cursor stableOverSpilled(TierState state, Span span, Direction direction) {
    Tiers tiers = state.retainTiers();
    Backing backing = tiers.backing();
    if (span.overlaps(tiers.residency().resident)) {
      backing.holders.release();
      return null;
    }
    // Once a cut has replaced this buffer it stays as it was then, which was during this call.
    Cursor writes = tiers.buffer().stableCursor(span.toRange(), direction);
    Pins.Era era = state.pins.join();
    FileAccess.Read read = state.directory.access().foreground();
    return new HoldingCursor(
        backing.cursor(TreeEntries.ofBuffer(writes), span, direction, read),
        state,
        () -> {
          backing.holders.release();
          era.leave();
        });
  }

  byte @Nullable [] get(byte[] key) {
    if (spilled == null || residency.holds(key, key.length)) {
      return tree.get(key);
    }
    try {
      FileAccess.Read read = state.directory.access().foreground();
      return spilled.backing.get(spilled.buffer, key, KeyHash.of(key, key.length), read);
    } catch (SortedFileException e) {
      state.filesFailed(e);
      throw e;
    }
  }

  /** Opens a cursor, which takes over the caller's use of this view. */
  Cursor lastCursor(KeyRange range, Direction direction) {
    return new HoldingCursor(entries(range, direction), state, this::release);
  }

  private Cursor entries(KeyRange range, Direction direction) {
    if (spilled == null) {
      return tree.cursor(range, direction);
    }
    Span span = Span.of(range);
    Span low = span.intersect(residency.spilled);
    if (low.isEmpty()) {
      return tree.cursor(range, direction);
    }
    Spilled below = spilled;
    List<Supplier<SortedCursor>> parts = new ArrayList<>(2);
    parts.add(
        () ->
            below.backing.cursor(
                TreeEntries.ofBuffer(below.buffer.cursor(low.toRange(), direction)),
                low,
                direction,
                state.directory.access().foreground()));
    Span high = span.intersect(residency.resident);
    if (!high.isEmpty()) {
      parts.add(() -> TreeEntries.of(tree.cursor(high.toRange(), direction)));
    }
    return ConcatenatingCursor.of(parts, direction);
  }

  /** Adds a user, unless the last one has gone. */
  boolean tryRetain() {
    return users.getAndUpdate(count -> count == 0 ? 0 : count + 1) > 0;
  }

  void release() {
    if (users.decrementAndGet() > 0) {
      return;
    }
    if (tree instanceof Snapshot snapshot) {
      snapshot.close();
    }
    if (spilled != null) {
      if (spilled.buffer instanceof Snapshot snapshot) {
        snapshot.close();
      }
      spilled.backing.holders.release();
    }
    era.leave();
  }
}
