package io.alderstate.engine.logical;

import org.jspecify.annotations.Nullable;

/** The logical ordering: a sorted, doubly linked list that alone decides which keys are present. */
final class Ordering<V> {
  /*
   * A key is present when its node can be reached from `min` along succ links. The pred links are
   * hints: they lead to some smaller key, from where succ links give the answer.
   *
   *   insert n between p and s              remove n from between p and s
   *     1. p.succ = n   (takes effect)        1. n.marked = true
   *     2. s.pred = n                         2. s.pred = p
   *                                           3. p.succ = s   (takes effect)
   *
   * In this order no pred link or tree link leads to a node before it is present, and a node is
   * marked before it is absent. So an unmarked node is in the list at the moment its mark is read.
   * A removed node keeps the links it had, so every node that a reader then reaches along succ was
   * in the list at some moment since.
   */

  final Node<V> min = new Node<>();
  final Node<V> max = new Node<>();

  Ordering() {
    min.succ = max;
    max.pred = min;
  }

  /** Like {@link Node#compare}, for any node. */
  int compare(long head, byte[] key, Node<V> node) {
    if (node == min) {
      return 1;
    }
    return node == max ? -1 : Node.compare(head, key, node);
  }

  /**
   * Returns the node with the least key at or above {@code key}, or {@code max}. Takes no lock, and
   * is right from any {@code start}, even one that was removed long ago.
   */
  Node<V> ceiling(long head, byte[] key, Node<V> start) {
    Node<V> node = start;
    while (compare(head, key, node) < 0) {
      node = node.pred;
    }
    // A mark does not mean absence: the removal may be unfinished, or the key may have come back
    // in another node. Only a walk from an unmarked node tells.
    while (node.marked) {
      node = node.pred;
    }
    while (compare(head, key, node) > 0) {
      node = node.succ;
    }
    return node;
  }

  /** Returns the node with the greatest key below that of {@code bound}, or {@code min}. */
  Node<V> lower(Node<V> bound) {
    Node<V> node = bound.pred;
    while (node.marked) {
      node = node.pred;
    }
    for (Node<V> next = node.succ; precedes(next, bound); next = next.succ) {
      node = next;
    }
    return node;
  }

  private boolean precedes(Node<V> node, Node<V> bound) {
    return node != bound && node != max && compare(node.head, node.key, bound) < 0;
  }

  /** Locks the interval from {@code pred} to {@code succ}, unless it no longer exists. */
  boolean lockIfAdjacent(Node<V> pred, Node<V> succ) {
    pred.lockInterval();
    if (!pred.marked && pred.succ == succ) {
      return true;
    }
    pred.unlockInterval();
    return false;
  }

  /**
   * Locks the two intervals that meet at {@code node}, the lower one first.
   *
   * @return the node's predecessor, or null, with nothing locked, if the node has been removed
   */
  @Nullable Node<V> lockAround(Node<V> node) {
    while (true) {
      Node<V> pred = node.pred;
      if (lockIfAdjacent(pred, node)) {
        node.lockInterval();
        return pred;
      }
      if (node.marked) {
        return null;
      }
    }
  }

  void unlockAround(Node<V> pred, Node<V> node) {
    node.unlockInterval();
    pred.unlockInterval();
  }

  /** Splits the locked interval from {@code pred} to {@code succ} at {@code node}. */
  void link(Node<V> pred, Node<V> node, Node<V> succ) {
    pred.succ = node;
    succ.pred = node;
  }

  /** Merges the two locked intervals that meet at {@code node}. */
  void unlink(Node<V> pred, Node<V> node) {
    Node<V> succ = node.succ;
    node.marked = true;
    succ.pred = pred;
    pred.succ = succ;
  }
}
