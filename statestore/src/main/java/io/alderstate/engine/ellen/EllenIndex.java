package io.alderstate.engine.ellen;

import io.alderstate.engine.Checks;
import io.alderstate.engine.DepthWarning;
import io.alderstate.engine.ExternalTree;
import io.alderstate.engine.HeapLayout;
import io.alderstate.engine.KeyHead;
import io.alderstate.engine.ellen.State.Clean;
import io.alderstate.engine.ellen.State.DeleteFlag;
import io.alderstate.engine.ellen.State.InsertFlag;
import io.alderstate.engine.ellen.State.Mark;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/**
 * The external binary search tree of Ellen, Fatourou, Ruppert and van Breugel (PODC 2010). Every
 * operation is lock-free. The tree does not rebalance: keys that arrive in order make it a list.
 */
@SuppressWarnings("ReferenceEquality") // States are records, but only their identity counts.
public final class EllenIndex<V> extends ExternalTree<V> {
  /*
   * A child changes only while its parent is flagged, and a node leaves only once it is marked.
   * A search reads each node's state before its child, so a later CAS from that state proves that
   * the children are still as seen.
   *
   * Insert or overwrite                      Delete
   *   1. parent: Clean to InsertFlag           1. grandparent: Clean to DeleteFlag
   *   2. parent's child: leaf to the           2. parent: Clean to Mark. If the parent has
   *      replacement. Takes effect here.          changed, back out by step 4 and start again.
   *   3. parent: InsertFlag to Clean           3. grandparent's child: parent to the leaf's
   *                                               sibling. Takes effect here.
   *                                            4. grandparent: DeleteFlag to Clean
   *
   * An update that finds a flag or mark in its way takes the remaining steps of that operation,
   * then searches again. Many threads may try one step. Only the first succeeds, since no field
   * ever holds the same object twice.
   */

  /** A leaf, an internal node and its state. */
  private static final int BYTES_PER_ENTRY = LEAF_BYTES + branchBytes(1) + HeapLayout.object(0, 0);

  /** The end of a key's search path, with each state as it was before the child was read. */
  private record Search<V>(
      Internal<V> grandparent,
      State<V> grandparentState,
      Internal<V> parent,
      State<V> parentState,
      Leaf<V> leaf,
      Internal<V> lastRightTurn,
      int depth) {}

  private final DepthWarning depthWarning = new DepthWarning("ellen");

  /** Its two sentinel leaves give every real leaf a parent and a grandparent. */
  private final Internal<V> root = new Internal<>(new Leaf<>(), new Leaf<>());

  @Override
  public @Nullable V update(byte[] key, Change<V> change) {
    long head = KeyHead.of(key);
    while (true) {
      Search<V> search = search(head, key);
      Leaf<V> leaf = search.leaf();
      V current = leaf.valueOf(head, key);
      V next = change.apply(current);
      if (next == current) {
        return current;
      }
      boolean leafOnLeft = search.parent().isAbove(head, key);
      if (next == null) {
        if (tryDelete(search, search.grandparent().isAbove(head, key), leafOnLeft)) {
          removedKeys.leafLeft(leaf, search.lastRightTurn(), search.parent());
          removedKeys.branchLeft(search.parent());
          return current;
        }
      } else {
        Node<V> replacement = current != null ? leaf.withValue(next) : split(leaf, head, key, next);
        if (tryReplace(search, leafOnLeft, replacement)) {
          depthWarning.observe(search.depth());
          return current;
        }
      }
    }
  }

  private Search<V> search(long head, byte[] key) {
    Internal<V> parent = root;
    State<V> parentState = parent.state();
    // Only a sentinel hangs directly from the root, and no delete asks for its grandparent.
    Internal<V> grandparent = parent;
    State<V> grandparentState = parentState;
    Internal<V> lastRightTurn = root;
    for (int depth = 1; ; depth++) {
      boolean left = parent.isAbove(head, key);
      lastRightTurn = left ? lastRightTurn : parent;
      Edge<V> child = parent.child(left);
      if (!(child instanceof Internal<V> internal)) {
        return new Search<>(
            grandparent,
            grandparentState,
            parent,
            parentState,
            (Leaf<V>) child,
            lastRightTurn,
            depth);
      }
      grandparent = parent;
      grandparentState = parentState;
      parent = internal;
      parentState = internal.state();
    }
  }

  /**
   * Builds the subtree of an insert. It takes a copy of the old leaf: deleting the new key would
   * put the leaf itself back under its parent, and a late helper's step 2 would succeed again.
   */
  private static <V> Internal<V> split(Leaf<V> leaf, long head, byte[] key, V value) {
    Leaf<V> added = new Leaf<>(key, value);
    Leaf<V> copy = leaf.copy();
    return leaf.isAbove(head, key) ? new Internal<>(added, copy) : new Internal<>(copy, added);
  }

  private static <V> boolean tryReplace(Search<V> search, boolean leafOnLeft, Node<V> replacement) {
    InsertFlag<V> insert =
        new InsertFlag<>(search.parent(), leafOnLeft, search.leaf(), replacement);
    if (!tryFlag(search.parent(), search.parentState(), insert)) {
      return false;
    }
    finishInsert(insert);
    return true;
  }

  private static <V> boolean tryDelete(Search<V> search, boolean parentOnLeft, boolean leafOnLeft) {
    if (!(search.parentState() instanceof Clean)) {
      help(search.parentState());
      return false;
    }
    DeleteFlag<V> delete =
        new DeleteFlag<>(
            search.grandparent(), parentOnLeft, search.parent(), search.parentState(), leafOnLeft);
    if (!tryFlag(search.grandparent(), search.grandparentState(), delete)) {
      return false;
    }
    State<V> parentState = mark(delete);
    if (isMarkOf(delete, parentState)) {
      finishDelete(delete);
      return true;
    }
    help(parentState);
    unflag(delete.grandparent(), delete);
    return false;
  }

  /** Step 1 of either operation. If it fails, it helps whatever was in the way. */
  private static <V> boolean tryFlag(Internal<V> node, State<V> seen, State<V> flag) {
    if (seen instanceof Clean && node.compareAndSetState(seen, flag)) {
      return true;
    }
    help(node.state());
    return false;
  }

  /** Step 2 of a delete. Returns the parent's state, which is the mark unless it never will be. */
  private static <V> State<V> mark(DeleteFlag<V> delete) {
    Mark<V> mark = new Mark<>(delete);
    Internal<V> parent = delete.parent();
    return parent.compareAndSetState(delete.parentState(), mark) ? mark : parent.state();
  }

  private static <V> boolean isMarkOf(DeleteFlag<V> delete, State<V> state) {
    return state instanceof Mark<V> mark && mark.delete() == delete;
  }

  /**
   * Finishes the operation behind a state. A delete may be blocked by another one level down, and
   * so on: the lowest operation is finished first, then those above it back out.
   */
  private static <V> void help(State<V> found) {
    Deque<DeleteFlag<V>> blocked = new ArrayDeque<>();
    State<V> state = found;
    while (state instanceof DeleteFlag<V> delete) {
      state = mark(delete);
      if (!isMarkOf(delete, state)) {
        blocked.push(delete);
      }
    }
    if (state instanceof InsertFlag<V> insert) {
      finishInsert(insert);
    } else if (state instanceof Mark<V> mark) {
      finishDelete(mark.delete());
    }
    for (DeleteFlag<V> delete : blocked) {
      unflag(delete.grandparent(), delete);
    }
  }

  private static <V> void finishInsert(InsertFlag<V> insert) {
    insert.parent().compareAndSetChild(insert.leafOnLeft(), insert.leaf(), insert.replacement());
    unflag(insert.parent(), insert);
  }

  private static <V> void finishDelete(DeleteFlag<V> delete) {
    // Read only now: until the parent was marked, the sibling could still be replaced.
    Edge<V> sibling = delete.parent().child(!delete.leafOnLeft());
    delete.grandparent().compareAndSetChild(delete.parentOnLeft(), delete.parent(), sibling);
    unflag(delete.grandparent(), delete);
  }

  private static <V> void unflag(Internal<V> node, State<V> flag) {
    node.compareAndSetState(flag, new Clean<>());
  }

  @Override
  protected Branch<V> root() {
    return root;
  }

  @Override
  protected void checkUnmarked(Branch<V> branch) {
    Checks.invariant(
        ((Internal<V>) branch).state() instanceof Clean, "no node stays flagged or marked");
  }

  @Override
  public int bytesPerEntry() {
    return BYTES_PER_ENTRY;
  }
}
