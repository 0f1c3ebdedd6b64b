package io.alderstate.tiered;

import io.alderstate.Cursor;
import io.alderstate.Direction;
import io.alderstate.OrderedMap;
import io.alderstate.engine.ArrayCursor;
import io.alderstate.engine.ForwardingCursor;
import io.alderstate.engine.HeapLayout;
import io.alderstate.engine.MeteredCursor;
import io.alderstate.sorted.SortedCursor;
import io.alderstate.sorted.Span;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** One step of bringing spilled keys back into the tree, while the map is read and written. */
final class LazyLoad {
  /*
   *   1. Copy the keys just below the boundary from the files into the tree. Nobody looks there yet.
   *   2. With the gate closed, apply to them what is still in memory: layers, then the buffer.
   *   3. In the same pause, move the boundary and make a cut.
   *
   * Only the calling thread flushes, so between 1 and 2 the files gain nothing and no layer leaves.
   * The cut's flush gives the files the writes of step 2. They then equal its snapshot of the tree,
   * so no loaded entry is taken for a change.
   *
   * A step puts its entries one by one. After a restart the tree is empty, and one step can instead
   * build all of it aside, bottom up, which is several times faster.
   */

  private final TierState state;
  private final Residency from;
  private OrderedMap tree;
  private final List<Map.Entry<byte[], byte[]>> batch = new ArrayList<>();
  private long batchBytes;

  LazyLoad(TierState state) {
    this.state = state;
    from = state.tiers().residency();
    tree = from.tree;
  }

  /** Loads about {@code bytes} of heap. Returns false if not one entry fits in {@code room}. */
  boolean run(long bytes, long room) {
    if (from.isWhole) {
      return false;
    }
    byte[] boundary = Span.ALL.start();
    long heapBefore = tree.heapBytes();
    long loaded = 0;
    var read = state.directory.access().background();
    Backing backing = state.retainTiers().backing();
    try (SortedCursor entries = backing.runs.cursor(from.spilled, Direction.DESCENDING, read)) {
      for (byte[] last = null; entries.next(); ) {
        if (entries.isRemoval()) {
          continue;
        }
        long heap = entries.keyLength() + HeapLayout.array(entries.valueLength());
        // A checkpoint that waits for its flush goes first.
        if (loaded + heap > room || (last != null && (loaded >= bytes || isCutWaiting()))) {
          if (last == null) {
            return false;
          }
          boundary = last;
          break;
        }
        last = entries.key();
        batch.add(Map.entry(last, entries.value()));
        batchBytes += (long) last.length + entries.valueLength();
        loaded += heap;
        if (batch.size() == Mover.BATCH) {
          stageBatch();
          loaded = Math.max(loaded, tree.heapBytes() - heapBefore);
        }
      }
    } finally {
      backing.holders.release();
    }
    stageBatch();
    Span keys = from.spilled.intersect(Span.from(boundary));
    state.admit(boundary, () -> catchUp(keys));
    return true;
  }

  /**
   * Loads everything, into {@code empty}. Returns false if keys are resident, or it passes {@code
   * room}.
   */
  boolean runAtOnce(OrderedMap empty, long room) {
    if (from.boundary != null) {
      return false;
    }
    var read = state.directory.access().background();
    Backing backing = state.retainTiers().backing();
    try (var entries = new Values(backing.runs.cursor(Span.ALL, Direction.ASCENDING, read), room)) {
      empty.load(entries);
      if (entries.overflowed) {
        return false;
      }
    } finally {
      backing.holders.release();
    }
    tree = empty;
    state.replaceUnusedTree(tree);
    state.admit(Span.ALL.start(), () -> catchUp(Span.ALL));
    return true;
  }

  private boolean isCutWaiting() {
    return batch.isEmpty() && !state.cuts().isEmpty();
  }

  private void stageBatch() {
    synchronized (state) {
      long heapBefore = tree.heapBytes();
      tree.load(new Ascending(batch));
      state.outsideTree.add(-batch.size(), -batchBytes);
      state.pins.chargeTree(Math.max(0, tree.heapBytes() - heapBefore));
    }
    batch.clear();
    batchBytes = 0;
  }

  private void catchUp(Span keys) {
    long entriesBefore = tree.size();
    long bytesBefore = tree.bytes();
    Tiers tiers = state.tiers();
    List<Layer> layers = tiers.backing().layers;
    for (int i = layers.size() - 1; i >= 0; i--) {
      Layer layer = layers.get(i);
      if (layer instanceof Layer.Writes writes) {
        apply(writes.buffer(), keys);
      } else {
        // Every eviction is flushed before the next step begins, so this is a drop.
        tree.removeRange(((Layer.Dropped) layer).keys().intersect(keys).toRange());
      }
    }
    apply(tiers.buffer(), keys);
    state.outsideTree.add(entriesBefore - tree.size(), bytesBefore - tree.bytes());
  }

  private void apply(OrderedMap buffer, Span keys) {
    try (Cursor writes = buffer.cursor(keys.toRange(), Direction.ASCENDING)) {
      while (writes.next()) {
        byte[] value = writes.value();
        if (WriteBuffer.isTombstone(value)) {
          tree.remove(writes.key());
        } else {
          tree.put(writes.key(), value);
        }
      }
    }
  }

  /** Passes over removals, and ends early once the load has taken its room. */
  private static final class Values extends ForwardingCursor implements MeteredCursor {
    private final SortedCursor entries;
    private final long room;
    private long heap;
    boolean overflowed;

    Values(SortedCursor entries, long room) {
      super(entries);
      this.entries = entries;
      this.room = room;
    }

    @Override
    public void heapSoFar(long bytes) {
      heap = bytes;
    }

    @Override
    public boolean next() {
      while (!overflowed && entries.next()) {
        if (!entries.isRemoval()) {
          heap += entries.keyLength() + HeapLayout.array(entries.valueLength());
          overflowed = heap > room;
          return !overflowed;
        }
      }
      return false;
    }
  }

  /** Reads a batch from its end. */
  private static final class Ascending extends ArrayCursor {
    private final List<Map.Entry<byte[], byte[]>> descending;
    private int left;

    Ascending(List<Map.Entry<byte[], byte[]>> descending) {
      this.descending = descending;
      left = descending.size();
    }

    @Override
    public boolean next() {
      return left > 0 && moveTo(descending.get(--left).getKey(), descending.get(left).getValue());
    }

    @Override
    public void close() {}
  }
}
