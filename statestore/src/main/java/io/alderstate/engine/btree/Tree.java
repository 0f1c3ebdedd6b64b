package io.alderstate.engine.btree;

import io.alderstate.engine.Counts;
import io.alderstate.engine.Handles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/** The concurrent protocol of the B+ tree: how nodes are replaced, and how snapshots are taken. */
final class Tree {
  /*
   *   anchor -> top -> inner ... -> leaf
   *
   * Leaves are immutable. The anchor is an inner node with one slot; it carries the current
   * generation. An operation reads the anchor once, and belongs to that generation.
   *
   * A WRITE builds a new leaf and installs it in the parent's slot with one CAS. The leaf may be
   * too big or too small afterwards; the tree is correct all the same, and the writer then repairs
   * it.
   *
   * A REPAIR, like every change of shape, replaces the parent of the misfit node:
   *
   *   1. Freeze the parent, noting in it which child to repair.
   *   2. Copy it in private, with that child split or merged.
   *   3. Install the copy in the grandparent's slot with one CAS.
   *
   * The copy may be a misfit in turn, so the writer repeats this until its path is clean. A writer
   * that meets a frozen node does steps 2 and 3 itself. It makes the repair that was noted, not a
   * plain copy, or it and the freezer could undo each other's work for ever. A reader never helps
   * beyond sealing: a sealed node stays right until it is replaced, and no inner node's key range
   * ever changes.
   *
   * A SNAPSHOT seals the anchor and installs one of the next generation. From then on all existing
   * nodes are old. Nobody reads a slot of an old node without sealing it first, and a writer copies
   * the old part of its path, edit included, and installs that with its one CAS.
   *
   * A writer of the old generation may still land in a node that nobody has sealed yet. That write
   * began before the snapshot, and no later operation has looked at its key, or the node would be
   * sealed. So it is linearized just before the snapshot, and both the snapshot and the live tree,
   * which share the node, see it.
   *
   * While the top is old nothing has been written, and a snapshot just takes the top. So a stream
   * of snapshots cannot starve a writer: it costs the writer one attempt at most.
   *
   * Every install that succeeds changes the live tree, and only one thread sees it succeed. That
   * thread adds the difference to the count of the heap: here for a change of shape, in BTreeMap
   * for a write. A copied path is as large as the one it replaces.
   */

  /** The generation of a snapshot's reads: no node has it, so every node is sealed when read. */
  private static final long SNAPSHOT_GENERATION = -1;

  /** Older than any anchor, for nodes built before it is known which anchor they will get. */
  static final long OLDEST_GENERATION = 0;

  /** Marks an anchor, whose real height would change with the tree's. */
  private static final int ANCHOR_HEIGHT = Integer.MAX_VALUE;

  private static final VarHandle ANCHOR =
      Handles.field(MethodHandles.lookup(), "anchor", Inner.class);

  private static final long FIRST_GENERATION = OLDEST_GENERATION + 1;

  private final Shape shape;
  private final Counts counts;
  private volatile Inner anchor = anchor(FIRST_GENERATION, emptyTop());

  /** Makes an empty tree, which adds to {@code counts} the overhead of each change of shape. */
  Tree(Shape shape, Counts counts) {
    this.shape = shape;
    this.counts = counts;
  }

  static Inner emptyTop() {
    return new Inner(FIRST_GENERATION, 1, Separators.NONE, new Object[] {Leaves.empty()});
  }

  private static Inner anchor(long generation, Object top) {
    return new Inner(generation, ANCHOR_HEIGHT, Separators.NONE, new Object[] {top});
  }

  Inner anchor() {
    return anchor;
  }

  /** Returns the top under a live anchor or a snapshot's. */
  static Inner top(Inner anchor) {
    return (Inner) anchor.child(0, anchor.generation);
  }

  /** Returns the leaf that {@code key} belongs to. */
  static Object leaf(Inner anchor, byte[] key, int keyLength) {
    long generation = anchor.generation;
    Object node = anchor.child(0, generation);
    while (node instanceof Inner inner) {
      node = inner.child(inner.slotOf(key, keyLength), generation);
    }
    return node;
  }

  /** Returns an anchor under which the tree stays as it is now. */
  Inner snapshot() {
    Inner current = anchor;
    Inner top = top(current);
    if (top.generation == current.generation) {
      top = startNextGeneration(current);
    }
    return readOnly(top);
  }

  /** Returns an anchor for reading nodes that are old or private. */
  static Inner readOnly(Inner top) {
    return anchor(SNAPSHOT_GENERATION, top);
  }

  /**
   * Tries once to install {@code top} in place of one empty leaf. Retrying could undo a helper's
   * copy of the sealed top for ever.
   */
  boolean tryReplaceEmpty(Inner top) {
    var edit =
        new Edit(new byte[0], 0, ANCHOR_HEIGHT) {
          boolean empty;

          @Override
          Object replacement(Object node, long generation) {
            Inner old = (Inner) node;
            empty = old.height == 1 && old.width() == 1 && Leaves.count(old.seal()[0]) == 0;
            return empty ? top : old;
          }
        };
    return tryApply(edit) && edit.empty;
  }

  private Inner startNextGeneration(Inner current) {
    Inner top = (Inner) current.seal()[0];
    ANCHOR.compareAndSet(this, current, anchor(current.generation + 1, top));
    return top;
  }

  /** Runs {@code edit} until its result is installed, or it changes nothing. */
  void apply(Edit edit) {
    while (!tryApply(edit)) {
      // Another thread made progress, or this one has just finished a job of theirs.
    }
  }

  private boolean tryApply(Edit edit) {
    Inner start = anchor;
    if (start.isFrozen()) {
      startNextGeneration(start);
      return false;
    }
    long generation = start.generation;
    Inner parent = start;
    int slot = 0;
    Object node = parent.child(slot, generation);
    while (node instanceof Inner inner
        && inner.height > edit.height
        && inner.generation == generation) {
      if (inner.isFrozen()) {
        reshape(
            parent, slot, inner, Rebuild.repaired(inner, inner.repairSlot(), shape, generation));
        return false;
      }
      parent = inner;
      slot = inner.slotOf(edit.key, edit.keyLength);
      node = inner.child(slot, generation);
    }
    Object update = edited(node, edit, generation);
    if (update == node) {
      return true;
    }
    return edit.height == 0
        ? parent.replaceChild(slot, node, update)
        : reshape(parent, slot, node, update);
  }

  /** Applies the edit to {@code node}, or below it if it is old, copying the path between. */
  private static Object edited(Object node, Edit edit, long generation) {
    return node instanceof Inner old && old.height > edit.height
        ? copyPath(old, edit, generation)
        : edit.replacement(node, generation);
  }

  private static Inner copyPath(Inner old, Edit edit, long generation) {
    int slot = old.slotOf(edit.key, edit.keyLength);
    Object[] children = old.seal();
    Object update = edited(children[slot], edit, generation);
    if (update == children[slot]) {
      return old;
    }
    children = children.clone();
    children[slot] = update;
    return new Inner(generation, old.height, old.separators(), children);
  }

  /** Installs a change of shape, and counts the heap that it adds or frees. */
  private boolean reshape(Inner parent, int slot, Object expected, Object update) {
    boolean isTop = parent.height == ANCHOR_HEIGHT;
    Object node = isTop ? Rebuild.asTop((Inner) update, shape, parent.generation) : update;
    long growth = Footprint.growth(expected, node);
    if (!parent.replaceChild(slot, expected, node)) {
      return false;
    }
    counts.addOverhead(growth);
    return true;
  }

  /** Splits and merges nodes on the path to {@code key}, highest first, until none needs it. */
  void repair(byte[] key, int keyLength) {
    int height;
    while ((height = heightToRepair(key, keyLength)) > 0) {
      tryRepairAt(height, key, keyLength);
    }
  }

  /**
   * Tries once to mend the child of the node at {@code height} on the path to {@code key}. Merging
   * a sparse leaf may give the same leaves again, so insisting on it could starve the helpers.
   */
  void tryRepairAt(int height, byte[] key, int keyLength) {
    Edit mend =
        new Edit(key, keyLength, height) {
          @Override
          Object replacement(Object node, long generation) {
            Inner parent = (Inner) node;
            int slot = parent.slotOf(key, keyLength);
            if (!Rebuild.canMend(parent, parent.child(slot, generation), shape)) {
              return parent;
            }
            parent.freeze(slot);
            return Rebuild.repairedBy(key, keyLength, parent, slot, shape, generation);
          }
        };
    if (!tryApply(mend)) {
      // Leave no noted repair behind: whoever made it later would not see to what it upsets.
      apply(Edit.none(key, keyLength));
    }
  }

  /** Returns the height of the highest node on the path with a misfit child, or 0. */
  private int heightToRepair(byte[] key, int keyLength) {
    Inner start = anchor;
    Object node = top(start);
    while (node instanceof Inner parent) {
      node = parent.child(parent.slotOf(key, keyLength), start.generation);
      if (shape.isOverfull(node) || (parent.width() > 1 && shape.isUnderfull(node))) {
        return parent.height;
      }
    }
    return 0;
  }
}
