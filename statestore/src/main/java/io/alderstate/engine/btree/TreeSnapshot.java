package io.alderstate.engine.btree;

import io.alderstate.ChangeCursor;
import io.alderstate.KeyRange;
import io.alderstate.Snapshot;
import io.alderstate.engine.Checks;
import io.alderstate.engine.ComparingChanges;
import org.jspecify.annotations.Nullable;

/** An old top. The tree keeps no record of it, so the collector frees it like anything else. */
final class TreeSnapshot extends TreeView implements Snapshot {
  private final long size;
  private final long bytes;
  private volatile @Nullable Inner anchor;

  TreeSnapshot(Inner anchor, long size, long bytes) {
    this.anchor = anchor;
    this.size = size;
    this.bytes = bytes;
  }

  @Override
  Inner anchor() {
    Inner open = anchor;
    if (open == null) {
      throw Checks.snapshotClosed();
    }
    return open;
  }

  @Override
  public ChangeCursor changesSince(Snapshot older, KeyRange range) {
    return older instanceof TreeSnapshot tree
        ? new TreeChanges(tree.anchor(), anchor(), range)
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
    anchor = null;
  }
}
