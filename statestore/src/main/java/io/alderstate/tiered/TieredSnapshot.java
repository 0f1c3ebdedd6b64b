package io.alderstate.tiered;

import io.alderstate.ChangeCursor;
import io.alderstate.Cursor;
import io.alderstate.Direction;
import io.alderstate.KeyRange;
import io.alderstate.Snapshot;
import io.alderstate.engine.Checks;
import io.alderstate.engine.ComparingChanges;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** A snapshot of all tiers. Its files stay until it and its cursors are closed or collected. */
final class TieredSnapshot implements Snapshot {
  private final AtomicReference<@Nullable TieredView> view;
  private final long size;
  private final long bytes;

  TieredSnapshot(TieredView view, long size, long bytes) {
    this.view = new AtomicReference<>(view);
    this.size = size;
    this.bytes = bytes;
  }

  @Override
  public byte @Nullable [] get(byte[] key) {
    TieredView open = retain();
    try {
      return open.get(key);
    } finally {
      open.release();
    }
  }

  @Override
  public int read(byte[] key, int keyLength, byte[] target) {
    Objects.checkFromIndexSize(0, keyLength, key.length);
    return TieredMap.copyIfItFits(get(SpilledKeys.exact(key, keyLength)), target);
  }

  @Override
  public Cursor cursor(KeyRange range, Direction direction) {
    return retain().lastCursor(range, direction);
  }

  @Override
  public ChangeCursor changesSince(Snapshot older, KeyRange range) {
    Snapshot tree = wholeTree();
    Snapshot olderTree = older instanceof TieredSnapshot tiered ? tiered.wholeTree() : null;
    return tree != null && olderTree != null
        ? tree.changesSince(olderTree, range)
        : new ComparingChanges(older, this, range);
  }

  @Override
  public long size() {
    return size;
  }

  @Override
  public long bytes() {
    return bytes;
  }

  @Override
  public void close() {
    TieredView open = view.getAndSet(null);
    if (open != null) {
      open.release();
    }
  }

  /** Returns the tree if it had every entry. Only then is a key that it lacks a removed one. */
  private @Nullable Snapshot wholeTree() {
    TieredView open = view.get();
    return open != null && open.residency.isWhole ? (Snapshot) open.tree : null;
  }

  private TieredView retain() {
    TieredView open = view.get();
    if (open == null || !open.tryRetain()) {
      throw Checks.snapshotClosed();
    }
    return open;
  }
}
