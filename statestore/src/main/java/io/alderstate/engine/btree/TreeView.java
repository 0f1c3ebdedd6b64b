package io.alderstate.engine.btree;

import io.alderstate.Cursor;
import io.alderstate.Direction;
import io.alderstate.KeyRange;
import io.alderstate.OrderedView;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The reads of the map and of its snapshots, which differ only in their anchor. */
abstract class TreeView implements OrderedView {

  abstract Inner anchor();

  @Override
  public final byte @Nullable [] get(byte[] key) {
    Object leaf = Tree.leaf(anchor(), key, key.length);
    int index = Leaves.find(leaf, key, key.length);
    if (index == Page.NOT_FOUND) {
      return null;
    }
    byte[] value = new byte[Leaves.valueLength(leaf, index)];
    Leaves.copyValue(leaf, index, value, value.length);
    return value;
  }

  @Override
  public final int read(byte[] key, int keyLength, byte[] target) {
    Objects.checkFromIndexSize(0, keyLength, key.length);
    Object leaf = Tree.leaf(anchor(), key, keyLength);
    int index = Leaves.find(leaf, key, keyLength);
    if (index == Page.NOT_FOUND) {
      return ABSENT;
    }
    int length = Leaves.valueLength(leaf, index);
    if (length <= target.length) {
      Leaves.copyValue(leaf, index, target, length);
    }
    return length;
  }

  @Override
  public final Cursor cursor(KeyRange range, Direction direction) {
    return new TreeCursor(anchor(), range, direction);
  }
}
