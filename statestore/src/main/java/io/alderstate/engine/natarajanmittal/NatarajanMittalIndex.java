package io.alderstate.engine.natarajanmittal;

import io.alderstate.engine.Checks;
import io.alderstate.engine.DepthWarning;
import io.alderstate.engine.ExternalTree;
import io.alderstate.engine.KeyHead;
import org.jspecify.annotations.Nullable;

/**
 * The external binary search tree of Natarajan and Mittal (PPoPP 2014). Every operation is
 * lock-free. The tree does not rebalance: keys that arrive in order make it a list.
 */
public final class NatarajanMittalIndex<V> extends ExternalTree<V> {
  /*
   * Updates coordinate through two marks on edges. A marked edge never leads elsewhere again.
   *
   *   flag   both ends of the edge are leaving: a deleted leaf and its parent
   *   tag    only the upper end is leaving; the lower one moves up
   *
   * An insert or an overwrite is one CAS on the unmarked edge to a leaf, so it needs no help.
   * A delete takes three steps:
   *
   *        ancestor                1. Flag the edge to the leaf. From here on it cannot fail.
   *           |  3                 2. Tag the edge to the sibling. The parent is now frozen.
   *       successor                3. Swing the last untagged edge above the parent to the
   *   flag /     \ tag                sibling. The delete takes effect here, so a flagged leaf
   *     leaf'   parent                is still present.
   *      1 flag /    \ tag 2
   *          leaf   sibling
   *
   * Without contention the successor is the parent. Otherwise each branch from the successor down
   * has a flagged leaf of its own, and step 3 removes them all. An update that finds its edge
   * marked does steps 2 and 3 for the delete in its way, then seeks again.
   */

  private static final int BYTES_PER_ENTRY = LEAF_BYTES + branchBytes(0);

  /** Stands in for the paper's two pointer bits. At least one of them is set. */
  private static final class MarkedEdge<V> extends Edge<V> {
    private final Node<V> target;
    final boolean flagged;
    final boolean tagged;

    MarkedEdge(Node<V> target, boolean flagged, boolean tagged) {
      this.target = target;
      this.flagged = flagged;
      this.tagged = tagged;
    }

    @Override
    public Node<V> target() {
      return target;
    }
  }

  /** The end of a key's access path. Ancestor to successor is its last untagged edge. */
  private record Seek<V>(
      Branch<V> ancestor,
      Branch<V> successor,
      Branch<V> parent,
      Leaf<V> leaf,
      Branch<V> lastRightTurn,
      int depth) {}

  private final DepthWarning depthWarning = new DepthWarning("natarajan-mittal");

  /** The paper's S and R. No edge of theirs is ever marked. */
  private final Branch<V> top = new Branch<>(new Leaf<>(), new Leaf<>());

  private final Branch<V> root = new Branch<>(top, new Leaf<>());

  @Override
  public @Nullable V update(byte[] key, Change<V> change) {
    long head = KeyHead.of(key);
    while (true) {
      Seek<V> seek = seek(head, key);
      Leaf<V> leaf = seek.leaf();
      V current = leaf.valueOf(head, key);
      V next = change.apply(current);
      if (next == current) {
        return current;
      }
      Edge<V> update;
      if (next == null) {
        update = flagged(leaf);
      } else if (current != null) {
        update = leaf.withValue(next);
      } else {
        Leaf<V> added = new Leaf<>(key, next);
        update = leaf.isAbove(head, key) ? new Branch<>(added, leaf) : new Branch<>(leaf, added);
      }
      Branch<V> parent = seek.parent();
      boolean left = parent.isAbove(head, key);
      if (parent.compareAndSetChild(left, leaf, update)) {
        if (next == null) {
          unlink(head, key, seek);
          removedKeys.leafLeft(leaf, seek.lastRightTurn(), parent);
        } else {
          depthWarning.observe(seek.depth());
        }
        return current;
      }
      if (parent.child(left) instanceof MarkedEdge<V> marked && marked.target() == leaf) {
        cleanUp(head, key, seek);
      }
    }
  }

  private Seek<V> seek(long head, byte[] key) {
    Branch<V> ancestor = root;
    Branch<V> successor = top;
    Branch<V> parent = top;
    Branch<V> lastRightTurn = root;
    for (int depth = 1; ; depth++) {
      boolean left = parent.isAbove(head, key);
      lastRightTurn = left ? lastRightTurn : parent;
      Edge<V> edge = parent.child(left);
      Node<V> node = follow(edge);
      if (!(node instanceof Branch<V> branch)) {
        return new Seek<>(ancestor, successor, parent, (Leaf<V>) node, lastRightTurn, depth);
      }
      if (!isTagged(edge)) {
        ancestor = parent;
        successor = branch;
      }
      parent = branch;
    }
  }

  /** Returns once the leaf that this thread flagged is out of the tree, whoever took it out. */
  private void unlink(long head, byte[] key, Seek<V> flaggedAt) {
    Seek<V> seek = flaggedAt;
    while (seek.leaf() == flaggedAt.leaf() && !cleanUp(head, key, seek)) {
      seek = seek(head, key);
    }
  }

  /** Steps 2 and 3 of a delete. One of the parent's two edges must be flagged. */
  private boolean cleanUp(long head, byte[] key, Seek<V> seek) {
    Branch<V> parent = seek.parent();
    boolean keyOnLeft = parent.isAbove(head, key);
    // If the key's own edge has no flag, this thread is helping the delete of its sibling.
    boolean survivorOnLeft = isFlagged(parent.child(keyOnLeft)) ? !keyOnLeft : keyOnLeft;
    MarkedEdge<V> survivor = tag(parent, survivorOnLeft);
    // The survivor may be a leaf that is being deleted too. Its flag must move up with it.
    Edge<V> promoted = survivor.flagged ? flagged(survivor.target()) : survivor.target();
    Branch<V> ancestor = seek.ancestor();
    if (!ancestor.compareAndSetChild(ancestor.isAbove(head, key), seek.successor(), promoted)) {
      return false;
    }
    Branch<V> gone = seek.successor();
    while (gone != parent) {
      removedKeys.branchLeft(gone);
      gone = (Branch<V>) follow(gone.child(gone.isAbove(head, key)));
    }
    removedKeys.branchLeft(parent);
    return true;
  }

  /** The paper's bit-test-and-set. Returns the edge, which can no longer change. */
  private static <V> MarkedEdge<V> tag(Branch<V> parent, boolean onLeft) {
    while (true) {
      Edge<V> edge = parent.child(onLeft);
      if (edge instanceof MarkedEdge<V> marked && marked.tagged) {
        return marked;
      }
      MarkedEdge<V> tagged = new MarkedEdge<>(follow(edge), isFlagged(edge), /* tagged= */ true);
      if (parent.compareAndSetChild(onLeft, edge, tagged)) {
        return tagged;
      }
    }
  }

  private static <V> Edge<V> flagged(Node<V> leaf) {
    return new MarkedEdge<>(leaf, /* flagged= */ true, /* tagged= */ false);
  }

  private static boolean isFlagged(Edge<?> edge) {
    return edge instanceof MarkedEdge<?> marked && marked.flagged;
  }

  private static boolean isTagged(Edge<?> edge) {
    return edge instanceof MarkedEdge<?> marked && marked.tagged;
  }

  @Override
  protected Branch<V> root() {
    return root;
  }

  @Override
  protected void checkUnmarked(Branch<V> branch) {
    Checks.invariant(
        branch.child(/* onLeft= */ true) instanceof Node
            && branch.child(/* onLeft= */ false) instanceof Node,
        "no edge stays flagged or tagged");
  }

  @Override
  public int bytesPerEntry() {
    return BYTES_PER_ENTRY;
  }
}
