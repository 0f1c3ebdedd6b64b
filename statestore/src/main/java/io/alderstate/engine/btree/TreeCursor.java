package io.alderstate.engine.btree;

import io.alderstate.Cursor;
import io.alderstate.Direction;
import io.alderstate.KeyRange;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Walks a range leaf by leaf, keeping the path to the current one.
 *
 * <p>On the live tree a node on that path may be replaced meanwhile. The cursor carries on in it:
 * its key range is fixed and its children are no older than the cursor, which is all that weak
 * consistency asks.
 */
final class TreeCursor implements Cursor {
  private static final byte[] NO_LEAF = Page.allocate(0, 0);
  private static final Inner[] NO_PATH = {};

  /** In leaves: about a third of a first-level cache. */
  private static final int LONGEST_READ_AHEAD = 16;

  private final long generation;

  /** 1 when ascending, -1 when descending. */
  private final int step;

  /** The bound that the cursor moves towards: the range's end, or its start when descending. */
  private final byte @Nullable [] limit;

  /** The path, with the leaf's parent at index 0, and the slot taken in each of its nodes. */
  private Inner[] path;

  private final int[] slots;

  /** The lowest level of the path with a further child in range; its length if there is none. */
  private int turningLevel;

  private Object leaf = NO_LEAF;
  private byte[] page = NO_LEAF;
  private int index;
  private int remaining;
  private int keyStart;
  private int keyEnd;
  private int valueCode;

  private int leavesAhead;
  private int readAheadLength = 1;

  @SuppressWarnings("UnusedVariable") // Keeps the compiler from dropping the loads of readAhead.
  private int touched;

  TreeCursor(Inner anchor, KeyRange range, Direction direction) {
    boolean ascending = direction == Direction.ASCENDING;
    generation = anchor.generation;
    step = ascending ? 1 : -1;
    limit = ascending ? range.end() : range.start();
    Inner top = Tree.top(anchor);
    path = new Inner[top.height];
    slots = new int[top.height];
    descend(top, ascending ? range.start() : range.end());
  }

  /** Returns true if the rest of the range lies in the current leaf, and so cannot change. */
  boolean isInLastLeaf() {
    return turningLevel >= path.length;
  }

  @Override
  public boolean next() {
    if (remaining <= 0 && !nextLeaf()) {
      return false;
    }
    remaining--;
    int next = index + step;
    int start = Page.keyStart(page, next);
    int end = Page.keyEnd(page, next);
    valueCode = Page.valueCode(page, next);
    keyStart = start;
    keyEnd = end;
    index = next;
    return true;
  }

  private boolean nextLeaf() {
    while (remaining <= 0) {
      if (isInLastLeaf()) {
        return false;
      }
      slots[turningLevel] += step;
      descend(path[turningLevel].child(slots[turningLevel], generation), null);
      if (--leavesAhead <= 0) {
        readAhead();
      }
    }
    return true;
  }

  /** Pulls the next few leaves into the cache. The longer the scan has run, the more of them. */
  private void readAhead() {
    Inner parent = path[0];
    int available = step > 0 ? parent.width() - slots[0] : slots[0] + 1;
    leavesAhead = Math.min(readAheadLength, available);
    readAheadLength = Math.min(2 * readAheadLength, LONGEST_READ_AHEAD);
    // First the headers: a wrong guess at one page's length would hold up all the pages after it.
    for (int i = 0; i < leavesAhead; i++) {
      touched += Leaves.page(parent.child(slots[0] + i * step, generation)).length;
    }
    for (int i = 0; i < leavesAhead; i++) {
      Page.prefetch(Leaves.page(parent.child(slots[0] + i * step, generation)));
    }
  }

  /** Goes down to just before {@code origin} or, if that is null, the near edge of the subtree. */
  private void descend(Object subtree, byte @Nullable [] origin) {
    Object node = subtree;
    while (node instanceof Inner inner) {
      int edge = step > 0 ? 0 : inner.width() - 1;
      int slot = origin == null ? edge : inner.slotOf(origin, origin.length);
      path[inner.height - 1] = inner;
      slots[inner.height - 1] = slot;
      node = inner.child(slot, generation);
    }
    leaf = node;
    page = Leaves.page(node);
    if (origin != null) {
      Page.prefetch(page);
    }
    turningLevel = findTurningLevel(0);

    int count = Page.count(page);
    int near = origin != null ? Page.rank(page, origin, origin.length) : step > 0 ? 0 : count;
    int far =
        limit != null && isInLastLeaf()
            ? Page.rank(page, limit, limit.length)
            : step > 0 ? count : 0;
    remaining = (far - near) * step;
    index = step > 0 ? near - 1 : near;
  }

  private int findTurningLevel(int lowest) {
    for (int level = lowest; level < path.length; level++) {
      Separators separators = path[level].separators();
      int crossed = step > 0 ? slots[level] : slots[level] - 1;
      if (crossed >= 0 && crossed < separators.count()) {
        boolean inRange =
            limit == null
                || Integer.signum(separators.compare(crossed, limit, limit.length)) == -step;
        return inRange ? level : path.length;
      }
    }
    return path.length;
  }

  /**
   * If both cursors are on the same entry of the same leaf, moves both past the largest subtree
   * around it that they share, and returns true. Both must be on snapshots.
   */
  boolean skipSharedWith(TreeCursor other) {
    if (leaf != other.leaf || index != other.index) {
      return false;
    }
    int level = 0;
    while (level < Math.min(path.length, other.path.length) && path[level] == other.path[level]) {
      level++;
    }
    skipBelow(level);
    other.skipBelow(level);
    return true;
  }

  private void skipBelow(int level) {
    remaining = 0;
    turningLevel = findTurningLevel(level);
  }

  int compareKeyTo(TreeCursor other) {
    return Keys.compare(page, keyStart, keyEnd, other.page, other.keyStart, other.keyEnd);
  }

  boolean hasSameValueAs(TreeCursor other) {
    byte[] mine = Leaves.valueArray(leaf, index);
    byte[] theirs = Leaves.valueArray(other.leaf, other.index);
    int start = Leaves.valueStart(leaf, index);
    int otherStart = Leaves.valueStart(other.leaf, other.index);
    return (mine == theirs && mine != page)
        || Arrays.equals(
            mine,
            start,
            start + valueLength(),
            theirs,
            otherStart,
            otherStart + other.valueLength());
  }

  @Override
  public int keyLength() {
    return keyEnd - keyStart;
  }

  @Override
  public int valueLength() {
    return valueCode == Page.EXTERNAL ? Leaves.valueLength(leaf, index) : valueCode;
  }

  @Override
  public void copyKey(byte[] target, int offset) {
    Page.copy(page, keyStart, target, offset, keyLength());
  }

  @Override
  public void copyValue(byte[] target, int offset) {
    if (valueCode == Page.EXTERNAL) {
      System.arraycopy(Leaves.valueArray(leaf, index), 0, target, offset, valueLength());
    } else {
      Page.copy(page, keyEnd, target, offset, valueCode);
    }
  }

  @Override
  public void close() {
    remaining = 0;
    path = NO_PATH;
    leaf = NO_LEAF;
    page = NO_LEAF;
  }
}
