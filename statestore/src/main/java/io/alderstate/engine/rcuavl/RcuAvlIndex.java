package io.alderstate.engine.rcuavl;

import static io.alderstate.engine.Checks.invariant;

import io.alderstate.engine.Index;
import java.util.Iterator;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * An internal AVL tree that is changed by read-copy-update, and is strictly balanced at all times.
 * Lookups and iterators never wait or restart. An update waits only for one that is committing to
 * some of the same nodes.
 */
public final class RcuAvlIndex<V> implements Index<V> {
  /*
   * An insert or removal takes four steps. The first two are in Update, the others in Transaction.
   *
   *   1. Traverse to the key, keeping the path.
   *   2. Copy the nodes whose height or place changes, and rebalance the copy.
   *   3. Validate that the originals are unchanged and still in the tree.
   *   4. Install the copy with one write to the connection point.
   *
   *        7                 7  <- connection point         Inserting 1 replaces 5, 3 and 2.
   *       / \               / \                             They keep their links, so a search
   *      5   9             3'  9                            that stands on one of them goes on
   *     / \       =>      / \                               as if nothing had happened.
   *    3   6             2'  5'
   *   / \               /   / \
   *  2   4             1   4   6
   *
   * While a node is in the tree, the range of keys whose search passes it never shrinks: the nodes
   * that would lose part of theirs are the ones that get copied. So each link or value that a
   * search reads was right for its key at some moment during the search, either when it was read
   * or just before its node was replaced.
   *
   * Links and values are volatile. A claim is taken by CAS and ended with release semantics.
   */

  final Node<V> anchor = Node.anchor();

  @Override
  public @Nullable V get(byte[] key) {
    return Node.find(anchor.left, key);
  }

  @Override
  public @Nullable V update(byte[] key, Change<V> change) {
    while (true) {
      Update<V> update = new Update<>(anchor, key);
      V next = change.apply(update.found);
      if (next == update.found || write(update, next)) {
        return update.found;
      }
    }
  }

  private boolean write(Update<V> update, @Nullable V value) {
    if (value != null && update.found != null) {
      return update.overwrite(value);
    }
    Transaction<V> transaction = value == null ? update.removal() : update.insertion(value);
    return transaction != null && transaction.commit();
  }

  @Override
  public Iterator<Map.Entry<byte[], V>> ascending(byte[] start) {
    return new Scan<>(anchor.left, start, /* ascending= */ true);
  }

  @Override
  public Iterator<Map.Entry<byte[], V>> descending(byte @Nullable [] end) {
    return new Scan<>(anchor.left, end, /* ascending= */ false);
  }

  @Override
  public int bytesPerEntry() {
    return Node.BYTES;
  }

  @Override
  public void checkStructure() {
    invariant(anchor.isFree(), "the anchor is not claimed");
    check(anchor.left, null, null);
  }

  private void check(@Nullable Node<V> node, @Nullable Node<V> below, @Nullable Node<V> above) {
    if (node == null) {
      return;
    }
    invariant(node.isFree(), "no node in the tree is claimed or retired");
    invariant(node.value != null, "every node has a value");
    invariant(below == null || Node.compare(node.head, node.key, below) > 0, "keys ascend");
    invariant(above == null || Node.compare(node.head, node.key, above) < 0, "keys ascend");
    invariant(node.height == Node.heightOver(node.left, node.right), "heights are true");
    invariant(Node.balanced(node.left, node.right), "every node is balanced");
    check(node.left, below, node);
    check(node.right, node, above);
  }
}
