package io.alderstate.engine.btree;

import io.alderstate.engine.HeapLayout;
import java.util.Arrays;

/** The heap that a tree's nodes take. */
final class Footprint {
  /*
   * A map takes the bytes of its keys and values, PER_ENTRY for each entry, and an OVERHEAD: all
   * that the methods here return. It is kept as a running total, to which whoever installs a node
   * adds the difference from the node replaced.
   *
   * A small page counts with average padding, so that its overhead is a constant. Most writes then
   * leave the total alone.
   */

  /** An entry's fingerprint and mark. */
  static final int PER_ENTRY = Page.length(1, 0) - Page.length(0, 0);

  /** A child's slot, and the head and offset of its separator. */
  static final int PER_CHILD = HeapLayout.REFERENCE + Long.BYTES + Integer.BYTES;

  private static final int EMPTY_PAGE = Page.length(0, 0);
  private static final int EXTERNAL = HeapLayout.object(2, 0);
  private static final int INNER = HeapLayout.object(5, 2 * Long.BYTES + 4 * Integer.BYTES);

  private Footprint() {}

  /** Returns the overhead of a leaf, without that of its external values. */
  static long ofLeaf(Object leaf) {
    if (leaf instanceof byte[] page) {
      return ofPage(page.length);
    }
    return ofPage(Leaves.page(leaf).length)
        + EXTERNAL
        + HeapLayout.referenceArray(Leaves.count(leaf));
  }

  private static long ofPage(int length) {
    return EMPTY_PAGE
        + (length <= HeapLayout.LONGEST_SMALL_ARRAY
            ? HeapLayout.SMALL_ARRAY_OVERHEAD
            : HeapLayout.array(length) - length);
  }

  static long ofExternalValue(int length) {
    return HeapLayout.array(length) - length;
  }

  /** Returns the overhead of the external values among entries {@code [from, to)}. */
  static long ofExternalValues(Object leaf, int from, int to) {
    long overhead = 0;
    for (int i = from; i < to; i++) {
      overhead += Leaves.isExternal(leaf, i) ? ofExternalValue(Leaves.valueLength(leaf, i)) : 0;
    }
    return overhead;
  }

  /** Returns the overhead of one node, without what is below it. */
  static long ofNode(Object node) {
    return node instanceof Inner inner
        ? INNER + inner.separatorArraysHeap() + HeapLayout.referenceArray(inner.width())
        : ofLeaf(node);
  }

  /**
   * Returns the overhead that replacing {@code old} with {@code update} adds, external values
   * aside. It visits only the nodes that the two do not share. Call it before the install, while
   * those are all sealed or private.
   */
  static long growth(Object old, Object update) {
    Object[] before = {old};
    Object[] after = {update};
    long growth = 0;
    while (before.length > 0 || after.length > 0) {
      // The heights differ only if the tree gains or loses levels.
      int height = Math.max(height(before), height(after));
      if (height(before) == height) {
        growth -= ofNodes(before);
        before = childrenOf(before);
      }
      if (height(after) == height) {
        growth += ofNodes(after);
        after = childrenOf(after);
      }
      // A change of shape replaces one run of neighbours in each level.
      int shorter = Math.min(before.length, after.length);
      int left = 0;
      while (left < shorter && before[left] == after[left]) {
        left++;
      }
      int right = 0;
      while (left + right < shorter
          && before[before.length - 1 - right] == after[after.length - 1 - right]) {
        right++;
      }
      before = Arrays.copyOfRange(before, left, before.length - right);
      after = Arrays.copyOfRange(after, left, after.length - right);
    }
    return growth;
  }

  private static int height(Object[] row) {
    return row.length > 0 && row[0] instanceof Inner inner ? inner.height : 0;
  }

  private static long ofNodes(Object[] row) {
    long overhead = 0;
    for (Object node : row) {
      overhead += ofNode(node);
    }
    return overhead;
  }

  private static Object[] childrenOf(Object[] row) {
    if (height(row) == 0) {
      return new Object[0];
    }
    if (row.length == 1) {
      return ((Inner) row[0]).settledChildren();
    }
    int count = 0;
    for (Object node : row) {
      count += ((Inner) node).width();
    }
    Object[] children = new Object[count];
    int filled = 0;
    for (Object node : row) {
      Object[] some = ((Inner) node).settledChildren();
      System.arraycopy(some, 0, children, filled, some.length);
      filled += some.length;
    }
    return children;
  }
}
