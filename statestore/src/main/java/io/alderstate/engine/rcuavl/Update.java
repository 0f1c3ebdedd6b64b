package io.alderstate.engine.rcuavl;

import static java.util.Objects.requireNonNull;

import io.alderstate.engine.KeyHead;
import io.alderstate.engine.rcuavl.Transaction.Read;
import org.jspecify.annotations.Nullable;

/** One attempt to write one key: the path down to it, and the private copy of what changes. */
final class Update<V> {
  private static final int NO_LEVEL = Integer.MAX_VALUE;

  private final long head;
  private final byte[] key;

  /** The anchor, then the nodes passed. */
  private final Node<V>[] path;

  /** Bit i is set if the path leaves level i to the left. No heap holds a tree of height 63. */
  private long leftTurns;

  /** The level of the last node in the path. */
  private int last;

  /** The key's value as the traversal found it. If there is one, the path ends at its node. */
  final @Nullable V found;

  /** Traverses to {@code key}, with no synchronisation. */
  Update(Node<V> anchor, byte[] key) {
    this.head = KeyHead.of(key);
    this.key = key;
    Node<V> root = anchor.left;
    // Every child is lower than its parent at all times, so no path outgrows this.
    @SuppressWarnings("unchecked") // The array holds only this tree's nodes.
    Node<V>[] nodes = (Node<V>[]) new Node<?>[Node.height(root) + 1];
    nodes[0] = anchor;
    long turns = 1;
    int level = 0;
    Node<V> node = root;
    while (node != null) {
      nodes[++level] = node;
      int order = Node.compare(head, key, node);
      if (order == 0) {
        break;
      }
      turns |= (long) (order >>> 31) << level;
      node = order < 0 ? node.left : node.right;
    }
    this.path = nodes;
    this.leftTurns = turns;
    this.last = level;
    this.found = node == null ? null : node.value;
  }

  /** Replaces the value that was found, in place. Returns false if it has changed or moved. */
  boolean overwrite(V value) {
    Node<V> node = path[last];
    if (!node.tryClaim()) {
      node.awaitUnclaimed();
      return false;
    }
    boolean valid = node.value == found;
    if (valid) {
      node.value = value;
    }
    node.release();
    return valid;
  }

  /** Prepares the insert of a key that was not found. Returns null if the path is out of date. */
  @Nullable Transaction<V> insertion(V value) {
    Node<V> leaf = new Node<>(head, key, value, null, null);
    return copyUpwards(new Transaction<>(path[0]), last, null, leaf, NO_LEVEL, null);
  }

  /** Prepares the removal of the key that was found. Returns null if the path is out of date. */
  @Nullable Transaction<V> removal() {
    int target = last;
    if (path[target].left != null) {
      extendToSuccessor();
    }
    Transaction<V> transaction = new Transaction<>(path[0]);
    Read<V> bottom = transaction.read(path[last]);
    if (last > target) {
      return bottom.left != null
          ? null
          : copyUpwards(transaction, last - 1, bottom.node, bottom.right, target, bottom);
    }
    if (bottom.value != found || (bottom.left != null && bottom.right != null)) {
      return null;
    }
    Node<V> onlyChild = bottom.child(/* onLeft= */ bottom.left != null);
    return copyUpwards(transaction, last - 1, bottom.node, onlyChild, NO_LEVEL, null);
  }

  private void extendToSuccessor() {
    for (Node<V> node = path[last].right; node != null; node = node.left) {
      path[++last] = node;
      leftTurns |= 1L << last;
    }
  }

  /**
   * Puts {@code replacement} in place of {@code replaced}, the child of the node at level {@code
   * from}, and copies ancestors until one keeps its height and balance: the connection point.
   *
   * <p>If a {@code successor} moves up to the level {@code target}, the copy reaches at least that
   * far. A search that is already below the target then still finds the successor where it was.
   */
  private @Nullable Transaction<V> copyUpwards(
      Transaction<V> transaction,
      int from,
      @Nullable Node<V> replaced,
      @Nullable Node<V> replacement,
      int target,
      @Nullable Read<V> successor) {
    Node<V> original = replaced;
    Node<V> copy = replacement;
    for (int level = from; ; level--) {
      Read<V> parent = transaction.read(path[level]);
      boolean onLeft = (leftTurns >>> level & 1) != 0;
      if (parent.child(onLeft) != original || (level == target && parent.value != found)) {
        return null;
      }
      Node<V> left = onLeft ? copy : parent.left;
      Node<V> right = onLeft ? parent.right : copy;
      boolean fits =
          Node.balanced(left, right) && Node.heightOver(left, right) == parent.node.height;
      if (level == 0 || (fits && level < target)) {
        transaction.connect(parent, onLeft, copy);
        return transaction;
      }
      Read<V> entry = level == target ? requireNonNull(successor) : parent;
      copy = copyBalanced(transaction, entry, left, right);
      original = parent.node;
    }
  }

  /** Returns a private subtree of {@code entry} between two subtrees, rotated if it needs it. */
  private Node<V> copyBalanced(
      Transaction<V> transaction, Read<V> entry, @Nullable Node<V> left, @Nullable Node<V> right) {
    if (Node.balanced(left, right)) {
      return entry.copy(left, right);
    }
    if (Node.height(left) > Node.height(right)) {
      Read<V> child = transaction.read(requireNonNull(left));
      if (Node.height(child.left) >= Node.height(child.right)) {
        return child.copy(child.left, entry.copy(child.right, right));
      }
      Read<V> inner = transaction.read(requireNonNull(child.right));
      return inner.copy(child.copy(child.left, inner.left), entry.copy(inner.right, right));
    }
    Read<V> child = transaction.read(requireNonNull(right));
    if (Node.height(child.right) >= Node.height(child.left)) {
      return child.copy(entry.copy(left, child.left), child.right);
    }
    Read<V> inner = transaction.read(requireNonNull(child.left));
    return inner.copy(entry.copy(left, inner.left), child.copy(inner.right, child.right));
  }
}
