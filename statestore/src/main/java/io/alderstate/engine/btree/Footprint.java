package io.alderstate.engine.btree;

import io.alderstate.engine.HeapLayout;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;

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
  private static final int INNER = HeapLayout.object(5, 2 * Long.BYTES + 4 * Integer.BYTES);

  private Footprint() {}

  /** Returns the overhead of a leaf, without that of its external values. */
  static long ofLeaf(Object leaf) {
    if (leaf instanceof byte[] page) {
      return ofPage(page.length);
    }
    return ofPage(Leaves.page(leaf).length) + HeapLayout.referenceArray(((byte[][]) leaf).length);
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
    if (old instanceof Inner parent && update instanceof Inner copy && isLeafSplit(parent, copy)) {
      // Nearly every change of shape is this one, which needs no search for what differs.
      int slot = parent.repairSlot();
      Object[] leaves = copy.settledChildren();
      long added = ofNode(copy) + ofLeaf(leaves[slot]) + ofLeaf(leaves[slot + 1]);
      return added - ofNode(parent) - ofLeaf(parent.settledChildren()[slot]);
    }
    return growth(new Object[] {old}, new Object[] {update});
  }

  /** Returns true if the copy has two leaves in place of the one that the parent was frozen for. */
  private static boolean isLeafSplit(Inner parent, Inner copy) {
    int slot = parent.repairSlot();
    if (parent.height != 1 || copy.height != 1 || slot < 0 || copy.width() != parent.width() + 1) {
      return false;
    }
    // The copy may be the work of a thread that wanted another repair, so its neighbours decide.
    Object[] before = parent.settledChildren();
    Object[] after = copy.settledChildren();
    return (slot == 0 || before[slot - 1] == after[slot - 1])
        && (slot == before.length - 1 || before[slot + 1] == after[slot + 2])
        && before[slot] != after[slot]
        && before[slot] != after[slot + 1];
  }

  /** A change of shape replaces one run of neighbours in each level. */
  private static long growth(Object[] oldTop, Object[] newTop) {
    Object[] before = oldTop;
    Object[] after = newTop;
    long growth = 0;
    while (true) {
      int shorter = Math.min(before.length, after.length);
      int from = 0;
      while (from < shorter && before[from] == after[from]) {
        from++;
      }
      int beforeTo = before.length;
      int afterTo = after.length;
      while (from < beforeTo && from < afterTo && before[beforeTo - 1] == after[afterTo - 1]) {
        beforeTo--;
        afterTo--;
      }
      before = Arrays.copyOfRange(before, from, beforeTo);
      after = Arrays.copyOfRange(after, from, afterTo);
      // The heights differ only if the tree gains or loses levels. The lower run then waits.
      int height = Math.max(height(before), height(after));
      growth += ofNodesAt(height, after) - ofNodesAt(height, before);
      if (height == 0) {
        return growth;
      }
      before = below(height, before);
      after = below(height, after);
    }
  }

  private static int height(Object[] row) {
    return row.length > 0 && row[0] instanceof Inner inner ? inner.height : 0;
  }

  private static long ofNodesAt(int height, Object[] row) {
    if (height(row) < height) {
      return 0;
    }
    long overhead = 0;
    for (Object node : row) {
      overhead += ofNode(node);
    }
    return overhead;
  }

  private static Object[] below(int height, Object[] row) {
    if (height(row) < height) {
      return row;
    }
    if (row.length == 1) {
      return ((Inner) row[0]).settledChildren();
    }
    List<Object> children = new ArrayList<>();
    for (Object node : row) {
      Collections.addAll(children, ((Inner) node).settledChildren());
    }
    return children.toArray();
  }
}
