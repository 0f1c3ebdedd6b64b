package io.alderstate.engine;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The nodes of a leaf-oriented binary search tree, and everything that only reads them. A subclass
 * adds the protocol for updates. Nothing here recurses, so a tree may be as deep as it is large.
 */
public abstract class ExternalTree<V> implements Index<V> {
  /*
   * Entries live in immutable leaves. A branch has two children: keys below its own go left, the
   * rest go right. Sentinels have the key "infinity", so every real key lies to their left.
   *
   * Readers ignore marks and never help. They rely on two promises of the update protocol:
   *
   *   1. A branch leaves the tree only together with one of its children, a deleted leaf (or a
   *      chain of such branches). The other child takes its place.
   *   2. The children of a branch never change once it has left.
   *
   * So every node that a reader meets was in the tree at some moment since the reader began.
   *
   * Child fields are read as volatile and changed by CAS. A constructor writes them plainly, as
   * the CAS that links the node publishes it.
   */

  /** What a child field holds: a node, or an engine's mark wrapped around one. */
  public abstract static class Edge<V> {
    /** Returns the node that this edge leads to. */
    public abstract Node<V> target();
  }

  /** A node, which also stands for the unmarked edge to itself. */
  public abstract static class Node<V> extends Edge<V> {
    private static final long INFINITE_HEAD = -1L;

    private final long head;

    /** Null is infinity. */
    private final byte @Nullable [] key;

    private Node(byte @Nullable [] key) {
      this.head = key == null ? INFINITE_HEAD : KeyHead.of(key);
      this.key = key;
    }

    private Node(Node<V> keyed) {
      this.head = keyed.head;
      this.key = keyed.key;
    }

    @Override
    public final Node<V> target() {
      return this;
    }

    /** Returns true if this node's key is greater than {@code other}, whose head is given. */
    public final boolean isAbove(long otherHead, byte[] other) {
      if (head != otherHead) {
        return head + Long.MIN_VALUE > otherHead + Long.MIN_VALUE;
      }
      return key == null || Arrays.compareUnsigned(key, other) > 0;
    }

    final boolean hasKey(long otherHead, byte[] other) {
      return head == otherHead && Arrays.equals(key, other);
    }

    final byte @Nullable [] key() {
      return key;
    }
  }

  /** One entry, or a sentinel. */
  public static final class Leaf<V> extends Node<V> {
    private final @Nullable V value;

    /** Makes a sentinel. */
    public Leaf() {
      super((byte[]) null);
      this.value = null;
    }

    public Leaf(byte[] key, V value) {
      super(key);
      this.value = value;
    }

    private Leaf(Leaf<V> keyed, @Nullable V value) {
      super(keyed);
      this.value = value;
    }

    /** Returns the value if this is the leaf of {@code key}, and otherwise null. */
    public @Nullable V valueOf(long head, byte[] key) {
      return hasKey(head, key) ? value : null;
    }

    /** Returns a new leaf with the same key. */
    public Leaf<V> withValue(V newValue) {
      return new Leaf<>(this, newValue);
    }

    /** Returns a new leaf with the same key and value. */
    public Leaf<V> copy() {
      return new Leaf<>(this, value);
    }
  }

  /** A routing node. */
  public static class Branch<V> extends Node<V> {
    private static final VarHandle LEFT = Handles.field(MethodHandles.lookup(), "left", Edge.class);
    private static final VarHandle RIGHT =
        Handles.field(MethodHandles.lookup(), "right", Edge.class);

    private volatile Edge<V> left;
    private volatile Edge<V> right;

    /** Belongs to {@link RemovedKeys}. */
    volatile int keyState;

    /** Makes a branch that has the key of its right child. */
    @SuppressWarnings("NullAway.Init") // The handles set both fields.
    public Branch(Node<V> left, Leaf<V> right) {
      super(right);
      LEFT.set(this, left);
      RIGHT.set(this, right);
    }

    public final Edge<V> child(boolean onLeft) {
      return onLeft ? left : right;
    }

    public final boolean compareAndSetChild(boolean onLeft, Edge<V> expected, Edge<V> update) {
      return onLeft
          ? LEFT.compareAndSet(this, expected, update)
          : RIGHT.compareAndSet(this, expected, update);
    }
  }

  /** The heap of a leaf. */
  protected static final int LEAF_BYTES = HeapLayout.object(2, Long.BYTES);

  /** Updates tell it of each leaf and branch that a delete takes out. */
  protected final RemovedKeys removedKeys = new RemovedKeys();

  /** Returns the heap of a branch to which a subclass adds {@code references} fields. */
  protected static int branchBytes(int references) {
    return HeapLayout.object(3 + references, Long.BYTES + Integer.BYTES);
  }

  /** Returns the root: a sentinel that never changes, with all entries to its left. */
  protected abstract Branch<V> root();

  /** Verifies that no update has left a mark on {@code branch} or on its edges. */
  protected abstract void checkUnmarked(Branch<V> branch);

  /** Like {@link Edge#target}, but without a virtual call in the common case. */
  protected static <V> Node<V> follow(Edge<V> edge) {
    return edge instanceof Node<V> node ? node : edge.target();
  }

  @Override
  public final @Nullable V get(byte[] key) {
    long head = KeyHead.of(key);
    Node<V> node = root();
    while (node instanceof Branch<V> branch) {
      node = follow(branch.child(branch.isAbove(head, key)));
    }
    return ((Leaf<V>) node).valueOf(head, key);
  }

  @Override
  public final Iterator<Map.Entry<byte[], V>> ascending(byte[] start) {
    return new Walk<>(root(), start, /* ascending= */ true);
  }

  @Override
  public final Iterator<Map.Entry<byte[], V>> descending(byte @Nullable [] end) {
    return new Walk<>(root(), end, /* ascending= */ false);
  }

  @Override
  public final long bytesOfRemovedKeys() {
    return removedKeys.bytes();
  }

  @Override
  public final long measureRemovedKeys() {
    long bytes = 0;
    Deque<Branch<V>> pending = new ArrayDeque<>(List.of(root()));
    Node<V> node = follow(root().left);
    // In order, each branch comes just before the one leaf that can share its key.
    for (Branch<V> before = null; ; node = follow(before.right)) {
      while (node instanceof Branch<V> branch) {
        pending.push(branch);
        node = follow(branch.left);
      }
      if (before != null && before.key() != null && before.key() != node.key()) {
        bytes += RemovedKeys.keyBytes(before);
      }
      if (pending.isEmpty()) {
        return bytes;
      }
      before = pending.pop();
    }
  }

  @Override
  public final void checkStructure() {
    // A subtree's keys lie from that of low, inclusive, to that of high, exclusive. Null is open.
    record Subtree<V>(Node<V> top, @Nullable Node<V> low, @Nullable Node<V> high) {}

    Deque<Subtree<V>> unchecked = new ArrayDeque<>();
    unchecked.push(new Subtree<>(root(), null, null));
    while (!unchecked.isEmpty()) {
      Subtree<V> subtree = unchecked.pop();
      Node<V> top = subtree.top();
      Node<V> high = subtree.high();
      Checks.invariant(
          subtree.low() == null || !isBelow(top, subtree.low()),
          "no key right of a branch is below the branch's");
      Checks.invariant(
          high == null || high.key() == null || isBelow(top, high),
          "every key left of a branch is below the branch's");
      if (top instanceof Branch<V> branch) {
        checkUnmarked(branch);
        unchecked.push(new Subtree<>(follow(branch.left), subtree.low(), branch));
        unchecked.push(new Subtree<>(follow(branch.right), branch, high));
      }
    }
  }

  private static boolean isBelow(Node<?> a, Node<?> b) {
    return a.key != null && (b.key == null || Arrays.compareUnsigned(a.key, b.key) < 0);
  }

  /** Visits the leaves in order. It follows each edge once, whatever the shape of the tree. */
  private static final class Walk<V> extends Lookahead<Map.Entry<byte[], V>> {
    private final boolean ascending;

    /** The branches whose second child is still to visit, the nearest on top. */
    private final Deque<Branch<V>> pending = new ArrayDeque<>();

    /** The leaf where the search for the bound ended, until it has been visited. */
    private @Nullable Leaf<V> first;

    /** The last key returned, or else the bound that the walk was given. Null is infinity. */
    private byte @Nullable [] bound;

    private long boundHead;
    private boolean boundIncluded;

    Walk(Branch<V> root, byte @Nullable [] bound, boolean ascending) {
      this.ascending = ascending;
      this.bound = bound;
      this.boundHead = bound == null ? 0 : KeyHead.of(bound);
      this.boundIncluded = ascending;
      Node<V> node = root;
      while (node instanceof Branch<V> branch) {
        boolean left = bound == null ? branch.key() == null : branch.isAbove(boundHead, bound);
        if (left == ascending) {
          pending.push(branch);
        }
        node = follow(branch.child(left));
      }
      this.first = (Leaf<V>) node;
    }

    @Override
    protected Map.@Nullable Entry<byte[], V> advance() {
      for (Leaf<V> leaf = nextLeaf(); leaf != null; leaf = nextLeaf()) {
        byte[] key = leaf.key();
        if (key != null && isPastBound(leaf)) {
          bound = key;
          boundHead = KeyHead.of(key);
          boundIncluded = false;
          return Map.entry(key, Objects.requireNonNull(leaf.value));
        }
      }
      return null;
    }

    /**
     * A subtree that a delete has promoted covers a wider range than when the walk passed its
     * parent, so it may have gained keys that the walk is already past.
     */
    private boolean isPastBound(Leaf<V> leaf) {
      if (bound == null) {
        return true;
      }
      return leaf.hasKey(boundHead, bound)
          ? boundIncluded
          : leaf.isAbove(boundHead, bound) == ascending;
    }

    private @Nullable Leaf<V> nextLeaf() {
      Leaf<V> leaf = first;
      first = null;
      if (leaf != null || pending.isEmpty()) {
        return leaf;
      }
      Node<V> node = follow(pending.pop().child(!ascending));
      while (node instanceof Branch<V> branch) {
        pending.push(branch);
        node = follow(branch.child(ascending));
      }
      return (Leaf<V>) node;
    }
  }
}
