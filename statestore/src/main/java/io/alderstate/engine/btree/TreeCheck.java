package io.alderstate.engine.btree;

import static io.alderstate.engine.Checks.invariant;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Verifies the invariants of a tree that no other thread is using. */
final class TreeCheck {
  private final Shape shape;
  private final long generation;
  private long overhead;

  private TreeCheck(Shape shape, long generation) {
    this.shape = shape;
    this.generation = generation;
  }

  /** Returns the overhead of the nodes, beyond that of an empty tree. */
  static long check(Inner anchor, Shape shape) {
    invariant(!anchor.isFrozen(), "the anchor is open");
    Inner top = Tree.top(anchor);
    invariant(top.height == 1 || top.width() > 1, "the top branches");
    TreeCheck check = new TreeCheck(shape, anchor.generation);
    check.checkInner(top, anchor.generation, new byte[0], null);
    return check.overhead - Footprint.ofNode(Tree.emptyTop()) - Footprint.ofLeaf(Leaves.empty());
  }

  private void checkInner(Inner node, long parentGeneration, byte[] low, byte @Nullable [] high) {
    invariant(!shape.isOverfull(node), "no inner node is overfull");
    invariant(node.generation <= parentGeneration, "no node is newer than its parent");
    overhead += Footprint.ofNode(node);
    byte[] start = low;
    for (int slot = 0; slot < node.width(); slot++) {
      byte[] end = slot < node.width() - 1 ? node.separators().get(slot) : high;
      invariant(isBelow(start, end), "separators ascend inside their node's range");
      invariant(node.slotOf(start, start.length) == slot, "the heads agree with the separators");
      Object child = node.child(slot, generation);
      invariant(node.width() == 1 || !shape.isUnderfull(child), "no node is underfull");
      int childHeight = child instanceof Inner inner ? inner.height : 0;
      invariant(childHeight == node.height - 1, "all leaves are at one depth");
      if (child instanceof Inner inner) {
        checkInner(inner, node.generation, start, end);
      } else {
        checkLeaf(child, start, end);
      }
      if (end != null) {
        start = end;
      }
    }
  }

  private void checkLeaf(Object leaf, byte[] low, byte @Nullable [] high) {
    invariant(!shape.isOverfull(leaf), "no leaf is overfull");
    byte[] page = Leaves.page(leaf);
    invariant(Page.keyStart(page, Page.count(page)) == page.length, "a page has no slack");
    overhead += Footprint.ofLeaf(leaf) + Footprint.ofExternalValues(leaf, 0, Page.count(page));
    byte[] previous = low;
    for (int i = 0; i < Page.count(page); i++) {
      byte[] key = Page.key(page, i);
      invariant(i == 0 ? !isBelow(key, low) : isBelow(previous, key), "keys ascend");
      invariant(isBelow(key, high), "keys lie in their leaf's range");
      invariant(Page.find(page, key, key.length) == i, "fingerprints match their keys");
      invariant(
          (Page.valueCode(page, i) == Page.EXTERNAL)
              == (Leaves.valueLength(leaf, i) > shape.inlineValueBytes()),
          "exactly the large values are external");
      invariant(
          (Page.valueCode(page, i) == Page.EXTERNAL) == Leaves.isExternal(leaf, i),
          "a leaf keeps an array for each external value, and for no other");
      previous = key;
    }
  }

  private static boolean isBelow(byte[] key, byte @Nullable [] bound) {
    return bound == null || Arrays.compareUnsigned(key, bound) < 0;
  }
}
