package io.alderstate.engine.logical;

import io.alderstate.engine.Backoff;
import io.alderstate.engine.Handles;
import io.alderstate.engine.HeapLayout;
import io.alderstate.engine.KeyHead;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * One key, with its place in the {@link Ordering}, its place in the {@link Layout}, and a lock for
 * each. The locks are one byte each and not reentrant.
 */
final class Node<V> {
  static final int BYTES = HeapLayout.object(7, Long.BYTES + 2 * Short.BYTES + 3);

  private static final VarHandle TREE_LOCKED =
      Handles.field(MethodHandles.lookup(), "treeLocked", boolean.class);
  private static final VarHandle INTERVAL_LOCKED =
      Handles.field(MethodHandles.lookup(), "intervalLocked", boolean.class);

  // What a search reads comes first, so that it tends to share a cache line.
  final long head;
  volatile @Nullable Node<V> left;
  volatile @Nullable Node<V> right;
  final byte[] key;

  /** Written under the interval lock. Null in a sentinel, and in a key that was removed lazily. */
  volatile @Nullable V value;

  /** Set for good, under both locks, just before the node leaves the ordering and the tree. */
  volatile boolean marked;

  /** Written under the interval lock of the node it points to. */
  volatile Node<V> pred;

  /** Written under the interval lock. */
  volatile Node<V> succ;

  /** Written under the tree locks of the old and the new parent, not under this node's. */
  volatile Node<V> parent;

  // The children's heights as last reported. Read and written under the tree lock.
  private short leftHeight;
  private short rightHeight;

  private volatile boolean treeLocked;
  private volatile boolean intervalLocked;

  /** Makes a sentinel, whose links point to itself. */
  Node() {
    this.head = 0;
    this.key = new byte[0];
    this.pred = this;
    this.succ = this;
    this.parent = this;
  }

  /** Makes a node to go between two neighbours, at first as a child of the lower one. */
  Node(byte[] key, V value, Node<V> pred, Node<V> succ) {
    this.head = KeyHead.of(key);
    this.key = key;
    this.value = value;
    this.pred = pred;
    this.succ = succ;
    this.parent = pred;
  }

  /** Compares a key with that of {@code node}, which is no sentinel. */
  static int compare(long head, byte[] key, Node<?> node) {
    return head != node.head
        ? Long.compareUnsigned(head, node.head)
        : Arrays.compareUnsigned(key, node.key);
  }

  @Nullable Node<V> child(boolean onLeft) {
    return onLeft ? left : right;
  }

  /** Returns the heap that this node takes with its key. */
  long bytesWithKey() {
    return BYTES + HeapLayout.array(key.length);
  }

  boolean hasTwoChildren() {
    return left != null && right != null;
  }

  boolean isLeftChild() {
    return parent.left == this;
  }

  /** The caller holds the tree locks of this node and of the child's old parent. */
  void setChild(boolean onLeft, @Nullable Node<V> child) {
    if (onLeft) {
      left = child;
    } else {
      right = child;
    }
    if (child != null) {
      child.parent = this;
    }
  }

  int childHeight(boolean onLeft) {
    return onLeft ? leftHeight : rightHeight;
  }

  void setChildHeight(boolean onLeft, int height) {
    if (onLeft) {
      leftHeight = (short) height;
    } else {
      rightHeight = (short) height;
    }
  }

  int height() {
    return Math.max(leftHeight, rightHeight) + 1;
  }

  boolean isBalanced() {
    return Math.abs(leftHeight - rightHeight) < 2;
  }

  /** Locks the interval from this node's key to its successor's. */
  void lockInterval() {
    while (!INTERVAL_LOCKED.compareAndSet(this, false, true)) {
      for (long pauses = 0; intervalLocked; pauses++) {
        Backoff.pause(pauses);
      }
    }
  }

  void unlockInterval() {
    INTERVAL_LOCKED.setRelease(this, false);
  }

  void lockTree() {
    while (!tryLockTree()) {
      awaitTreeUnlocked();
    }
  }

  boolean tryLockTree() {
    return TREE_LOCKED.compareAndSet(this, false, true);
  }

  void awaitTreeUnlocked() {
    for (long pauses = 0; treeLocked; pauses++) {
      Backoff.pause(pauses);
    }
  }

  void unlockTree() {
    TREE_LOCKED.setRelease(this, false);
  }

  /** Takes the tree lock of this node's parent, and returns it. The caller holds this node's. */
  Node<V> lockParent() {
    while (true) {
      Node<V> candidate = parent;
      candidate.lockTree();
      // A marked node hands on its children before it is unlocked, so this also excludes those.
      if (parent == candidate) {
        return candidate;
      }
      candidate.unlockTree();
    }
  }

  boolean isLocked() {
    return treeLocked || intervalLocked;
  }
}
