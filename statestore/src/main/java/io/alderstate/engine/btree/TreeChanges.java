package io.alderstate.engine.btree;

import io.alderstate.ChangeCursor;
import io.alderstate.Direction;
import io.alderstate.KeyRange;

/** The difference between two snapshots. It merges their entries, but skips subtrees they share. */
final class TreeChanges implements ChangeCursor {
  private final TreeCursor older;
  private final TreeCursor newer;
  private boolean hasOlder;
  private boolean hasNewer;

  /** How the older cursor's key compared with the newer's. The lower one, or both, moves next. */
  private int order;

  TreeChanges(Inner olderAnchor, Inner newerAnchor, KeyRange range) {
    older = new TreeCursor(olderAnchor, range, Direction.ASCENDING);
    newer = new TreeCursor(newerAnchor, range, Direction.ASCENDING);
  }

  @Override
  public boolean next() {
    do {
      if (order <= 0) {
        hasOlder = older.next();
      }
      if (order >= 0) {
        hasNewer = newer.next();
      }
      if (!hasOlder || !hasNewer) {
        order = Boolean.compare(hasNewer, hasOlder);
        return order != 0;
      }
      order = older.compareKeyTo(newer);
    } while (order == 0 && (older.skipSharedWith(newer) || older.hasSameValueAs(newer)));
    return true;
  }

  @Override
  public boolean isRemoval() {
    return order < 0;
  }

  @Override
  public int keyLength() {
    return (isRemoval() ? older : newer).keyLength();
  }

  @Override
  public int valueLength() {
    return isRemoval() ? 0 : newer.valueLength();
  }

  @Override
  public void copyKey(byte[] target, int offset) {
    (isRemoval() ? older : newer).copyKey(target, offset);
  }

  @Override
  public void copyValue(byte[] target, int offset) {
    if (!isRemoval()) {
      newer.copyValue(target, offset);
    }
  }

  @Override
  public void close() {
    order = 0;
    older.close();
    newer.close();
  }
}
