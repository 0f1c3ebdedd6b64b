package io.alderstate.engine.rcuavl;

import io.alderstate.engine.Backoff;
import io.alderstate.engine.Handles;
import io.alderstate.engine.HeapLayout;
import io.alderstate.engine.KeyHead;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * One entry. Its key and height never change. Its children and value change only while it is
 * claimed, and never again once it has been replaced.
 */
final class Node<V> {
  static final int BYTES = HeapLayout.object(4, Long.BYTES + 2);

  private static final byte FREE = 0;
  private static final byte CLAIMED = 1;
  private static final byte REPLACED = 2;

  private static final VarHandle LEFT = Handles.field(MethodHandles.lookup(), "left", Node.class);
  private static final VarHandle RIGHT = Handles.field(MethodHandles.lookup(), "right", Node.class);
  private static final VarHandle VALUE =
      Handles.field(MethodHandles.lookup(), "value", Object.class);
  private static final VarHandle STATE = Handles.field(MethodHandles.lookup(), "state", byte.class);

  final long head;
  volatile @Nullable Node<V> left;
  volatile @Nullable Node<V> right;
  final byte[] key;

  /** Null only in the anchor. */
  volatile @Nullable V value;

  final byte height;
  private volatile byte state;

  Node(long head, byte[] key, @Nullable V value, @Nullable Node<V> left, @Nullable Node<V> right) {
    this.head = head;
    this.key = key;
    this.height = (byte) heightOver(left, right);
    // Plain writes: the node is private until the volatile write that installs it.
    VALUE.set(this, value);
    LEFT.set(this, left);
    RIGHT.set(this, right);
  }

  /** Returns a node without an entry, whose left link holds the root of a tree. */
  static <V> Node<V> anchor() {
    return new Node<>(0, new byte[0], null, null, null);
  }

  static int height(@Nullable Node<?> node) {
    return node == null ? 0 : node.height;
  }

  static int heightOver(@Nullable Node<?> left, @Nullable Node<?> right) {
    return Math.max(height(left), height(right)) + 1;
  }

  static boolean balanced(@Nullable Node<?> left, @Nullable Node<?> right) {
    return Math.abs(height(left) - height(right)) < 2;
  }

  /** Compares a key with that of {@code node}. */
  static int compare(long head, byte[] key, Node<?> node) {
    return head == node.head
        ? Arrays.compareUnsigned(key, node.key)
        : Long.compareUnsigned(head, node.head);
  }

  /** The lookup of a sequential tree, unchanged. */
  static <V> @Nullable V find(@Nullable Node<V> top, byte[] key) {
    long head = KeyHead.of(key);
    Node<V> node = top;
    while (node != null) {
      int order = compare(head, key, node);
      if (order == 0) {
        return node.value;
      }
      node = order < 0 ? node.left : node.right;
    }
    return null;
  }

  @Nullable Node<V> child(boolean onLeft) {
    return onLeft ? left : right;
  }

  /** Fails if another update holds the node, or if it is no longer in the tree. */
  boolean tryClaim() {
    return STATE.compareAndSet(this, FREE, CLAIMED);
  }

  void release() {
    STATE.setRelease(this, FREE);
  }

  /** Ends the claim on a node that has left the tree. Nobody can claim it again. */
  void retire() {
    STATE.setRelease(this, REPLACED);
  }

  boolean isFree() {
    return state == FREE;
  }

  void awaitUnclaimed() {
    for (long pauses = 0; state == CLAIMED; pauses++) {
      Backoff.pause(pauses);
    }
  }
}
