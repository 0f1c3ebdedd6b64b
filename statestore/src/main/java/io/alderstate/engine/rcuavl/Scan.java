package io.alderstate.engine.rcuavl;

import io.alderstate.engine.KeyHead;
import io.alderstate.engine.Lookahead;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** An in-order walk in either direction. Like a lookup, it reads on through replaced nodes. */
final class Scan<V> extends Lookahead<Map.Entry<byte[], V>> {
  private final boolean ascending;

  /** Nodes whose entry and far subtree are still to come, the next one on top. */
  private final Deque<Node<V>> pending = new ArrayDeque<>();

  /** The subtree to enter before taking the next pending node. */
  private @Nullable Node<V> subtree;

  // Where the scan stands: its bound at first, then the key it returned last.
  private byte @Nullable [] position;
  private long positionHead;
  private boolean inclusive;

  /** An ascending scan includes its bound and a descending one does not. */
  Scan(@Nullable Node<V> root, byte @Nullable [] bound, boolean ascending) {
    this.ascending = ascending;
    this.subtree = root;
    this.position = bound;
    this.positionHead = bound == null ? 0 : KeyHead.of(bound);
    this.inclusive = ascending;
  }

  @Override
  protected Map.@Nullable Entry<byte[], V> advance() {
    while (true) {
      enterSubtree();
      Node<V> node = pending.poll();
      if (node == null) {
        return null;
      }
      subtree = node.child(/* onLeft= */ !ascending);
      V value = node.value;
      // If this node was removed, the subtree before it may have taken in keys beyond it, and the
      // scan may have returned those already.
      if (value != null && isAhead(node)) {
        position = node.key;
        positionHead = node.head;
        inclusive = false;
        return Map.entry(node.key, value);
      }
    }
  }

  private void enterSubtree() {
    Node<V> node = subtree;
    while (node != null) {
      boolean ahead = isAhead(node);
      if (ahead) {
        pending.push(node);
      }
      node = node.child(/* onLeft= */ ahead == ascending);
    }
    subtree = null;
  }

  private boolean isAhead(Node<V> node) {
    if (position == null) {
      return true;
    }
    int order = Node.compare(positionHead, position, node);
    return order == 0 ? inclusive : (order < 0) == ascending;
  }
}
