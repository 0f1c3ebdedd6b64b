package io.alderstate.engine.rcuavl;

import org.jspecify.annotations.Nullable;

/**
 * What stands in for the hardware transaction: it remembers the nodes that a private copy was made
 * from, and installs the copy only if none of them has changed.
 */
final class Transaction<V> {
  /*
   *   1. Claim each node that was read, from the top down, and compare it with what was read.
   *   2. Write one child link of the connection point. The update takes effect here.
   *   3. Release the connection point and retire the others, which have just left the tree.
   *
   * A retired node cannot be claimed, so a successful claim of the connection point also proves
   * that it is reachable from the root.
   *
   * Nobody waits while holding a claim: on a conflict a transaction releases everything, as the
   * hardware would abort. Two transactions meet first at the highest node they share, so they
   * cannot both lose to each other.
   */

  /** A node's mutable fields, as they were read. */
  static final class Read<V> {
    final Node<V> node;
    final @Nullable Node<V> left;
    final @Nullable Node<V> right;
    final @Nullable V value;
    private @Nullable Read<V> next;

    private Read(Node<V> node) {
      this.node = node;
      this.left = node.left;
      this.right = node.right;
      this.value = node.value;
    }

    @Nullable Node<V> child(boolean onLeft) {
      return onLeft ? left : right;
    }

    /** Returns a private node with the same entry. */
    Node<V> copy(@Nullable Node<V> newLeft, @Nullable Node<V> newRight) {
      return new Node<>(node.head, node.key, value, newLeft, newRight);
    }

    private boolean stillHolds() {
      return node.left == left && node.right == right && node.value == value;
    }
  }

  /** Tallest first, which puts every node before its descendants. */
  private @Nullable Read<V> reads;

  private final Node<V> anchor;

  // The one write, which connect() decides.
  private Node<V> connectionPoint;
  private boolean onLeft;
  private @Nullable Node<V> copy;

  Transaction(Node<V> anchor) {
    this.anchor = anchor;
    this.connectionPoint = anchor;
  }

  /** Reads a node that is to be replaced, or that turns out to be the connection point. */
  Read<V> read(Node<V> node) {
    Read<V> read = new Read<>(node);
    Read<V> before = null;
    Read<V> after = reads;
    while (after != null && node != anchor && after.node.height > node.height) {
      before = after;
      after = after.next;
    }
    read.next = after;
    if (before == null) {
      reads = read;
    } else {
      before.next = read;
    }
    return read;
  }

  /** Says where the finished copy belongs: under {@code point}, in place of a child. */
  void connect(Read<V> point, boolean onLeft, @Nullable Node<V> copy) {
    this.connectionPoint = point.node;
    this.onLeft = onLeft;
    this.copy = copy;
  }

  /** Returns false, with nothing written, if the update must start again. */
  boolean commit() {
    if (!validate()) {
      return false;
    }
    install();
    return true;
  }

  /** Step 1. On success the caller holds every claim and must {@link #install}. */
  boolean validate() {
    for (Read<V> read = reads; read != null; read = read.next) {
      if (!read.node.tryClaim()) {
        releaseUpTo(read);
        read.node.awaitUnclaimed();
        return false;
      }
      if (!read.stillHolds()) {
        releaseUpTo(read.next);
        return false;
      }
    }
    return true;
  }

  /** Steps 2 and 3. */
  void install() {
    if (onLeft) {
      connectionPoint.left = copy;
    } else {
      connectionPoint.right = copy;
    }
    for (Read<V> read = reads; read != null; read = read.next) {
      if (read.node == connectionPoint) {
        read.node.release();
      } else {
        read.node.retire();
      }
    }
  }

  private void releaseUpTo(@Nullable Read<V> end) {
    for (Read<V> read = reads; read != null && read != end; read = read.next) {
      read.node.release();
    }
  }
}
