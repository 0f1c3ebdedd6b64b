package io.alderstate.engine.btree;

import io.alderstate.Cursor;
import io.alderstate.Direction;
import io.alderstate.KeyRange;
import io.alderstate.Snapshot;
import io.alderstate.engine.CheckedMap;
import io.alderstate.engine.Checks;
import io.alderstate.engine.Counts;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A B+ tree with packed leaves. Every operation is lock-free, for any number of writers, and the
 * tree is balanced whatever the order of the keys. A write allocates a copy of one leaf.
 */
public final class BTreeMap extends TreeView implements CheckedMap {
  private final Shape shape;
  private final Tree tree;
  private final Counts counts = new Counts();

  /** Makes an empty map. */
  public BTreeMap() {
    this(Shape.DEFAULT);
  }

  BTreeMap(Shape shape) {
    this.shape = shape;
    this.tree = new Tree(shape, counts);
  }

  @Override
  Inner anchor() {
    return tree.anchor();
  }

  @Override
  public void put(byte[] key, int keyLength, byte[] value, int valueLength) {
    Checks.entry(key, keyLength, value, valueLength);
    write(new LeafEdit.Write(shape, key, keyLength, value, valueLength));
  }

  @Override
  public boolean remove(byte[] key, int keyLength) {
    Objects.checkFromIndexSize(0, keyLength, key.length);
    return write(new LeafEdit.Write(shape, key, keyLength, null, 0));
  }

  @Override
  public boolean compareAndSet(byte[] key, byte @Nullable [] expected, byte @Nullable [] update) {
    if (update != null) {
      Checks.entry(key.length, update.length);
    }
    var edit = new LeafEdit.ConditionalWrite(shape, key, expected, update);
    write(edit);
    return edit.matched;
  }

  @Override
  public long removeRange(KeyRange range) {
    byte[] end = range.end();
    long removed = 0;
    Cursor rest = cursor(range, Direction.ASCENDING);
    while (rest.next()) {
      var edit = new LeafEdit.RemoveRun(rest.key(), end);
      if (write(edit)) {
        removed -= edit.entryDelta;
      }
      rest = cursor(KeyRange.of(KeyRange.successor(edit.reached), end), Direction.ASCENDING);
    }
    return removed;
  }

  /** Returns true if the edit changed the map. */
  private boolean write(LeafEdit edit) {
    tree.apply(edit);
    while (edit.blocked) {
      tree.repair(edit.key, edit.keyLength);
      tree.apply(edit);
    }
    Object leaf = edit.written;
    Object old = edit.replaced;
    if (leaf == null || old == null) {
      return false;
    }
    counts.add(edit.entryDelta, edit.byteDelta);
    counts.addOverhead(edit.valueOverheadDelta + Footprint.ofLeaf(leaf) - Footprint.ofLeaf(old));
    // A leaf that is sparse because it is new, at the end of rising keys, is left to fill.
    if (shape.isOverfull(leaf)
        || (shape.isSparse(leaf) && (edit.entryDelta < 0 || !shape.isSparse(old)))) {
      tree.tryRepairAt(1, edit.key, edit.keyLength);
      tree.repair(edit.key, edit.keyLength);
    }
    return true;
  }

  @Override
  public void load(Cursor sorted) {
    BulkLoad load = new BulkLoad(shape);
    Inner loaded = load.build(sorted);
    if (tree.tryReplaceEmpty(loaded)) {
      counts.add(load.entries(), load.bytes());
      counts.addOverhead(load.valueOverhead());
      return;
    }
    Cursor entries = new TreeCursor(Tree.readOnly(loaded), KeyRange.all(), Direction.ASCENDING);
    while (entries.next()) {
      put(entries.key(), entries.value());
    }
  }

  @Override
  public Snapshot snapshot() {
    return new TreeSnapshot(tree.snapshot(), size(), bytes());
  }

  @Override
  public Cursor stableCursor(KeyRange range, Direction direction) {
    TreeCursor live = new TreeCursor(tree.anchor(), range, direction);
    return live.isInLastLeaf() ? live : new TreeCursor(tree.snapshot(), range, direction);
  }

  @Override
  public long size() {
    return counts.entries();
  }

  @Override
  public long bytes() {
    return counts.bytes();
  }

  @Override
  public long heapBytes() {
    return counts.heapBytes(Footprint.PER_ENTRY);
  }

  @Override
  public void checkStructure() {
    long overhead = TreeCheck.check(tree.anchor(), shape);
    counts.check(cursor(KeyRange.all(), Direction.ASCENDING), overhead);
  }
}
