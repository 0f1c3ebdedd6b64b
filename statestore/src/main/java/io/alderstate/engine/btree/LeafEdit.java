package io.alderstate.engine.btree;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** A write to one leaf. Its fields describe the last attempt, which is the one that took effect. */
abstract class LeafEdit extends Edit {
  /** The new leaf, or null if the attempt changed nothing. */
  @Nullable Object written;

  /** The leaf that the attempt found. */
  @Nullable Object replaced;

  /** The leaf must be split before it may grow; otherwise it could outgrow the page format. */
  boolean blocked;

  int entryDelta;
  long byteDelta;

  /** The change in {@link Footprint#ofExternalValues}. */
  long valueOverheadDelta;

  LeafEdit(byte[] key, int keyLength) {
    super(key, keyLength, 0);
  }

  /** Returns the new leaf, or {@code leaf} to change nothing. */
  abstract Object edit(Object leaf);

  @Override
  final Object replacement(Object leaf, long generation) {
    blocked = false;
    replaced = leaf;
    Object update = edit(leaf);
    written = update == leaf ? null : update;
    return update;
  }

  final Object without(Object leaf, int from, int to) {
    entryDelta = from - to;
    byteDelta = -Leaves.bytes(leaf, from, to);
    valueOverheadDelta = -Footprint.ofExternalValues(leaf, from, to);
    return Leaves.join(leaf, from, leaf, to);
  }

  /** Puts or removes one key. */
  static class Write extends LeafEdit {
    private final Shape shape;
    private final byte @Nullable [] value;
    private final int valueLength;

    /** A large value is copied once, not on every attempt. */
    private byte @Nullable [] external;

    /** A null value removes the key. */
    Write(Shape shape, byte[] key, int keyLength, byte @Nullable [] value, int valueLength) {
      super(key, keyLength);
      this.shape = shape;
      this.value = value;
      this.valueLength = valueLength;
    }

    @Override
    Object edit(Object leaf) {
      return write(leaf, Leaves.find(leaf, key, keyLength));
    }

    final Object write(Object leaf, int index) {
      boolean found = index != Page.NOT_FOUND;
      if (value == null) {
        return found ? without(leaf, index, index + 1) : leaf;
      }
      if (shape.isOverfull(leaf)) {
        blocked = true;
        return leaf;
      }
      int from = found ? index : Page.rank(Leaves.page(leaf), key, keyLength);
      int to = found ? from + 1 : from;
      entryDelta = found ? 0 : 1;
      byteDelta = (long) valueLength + (found ? -Leaves.valueLength(leaf, index) : keyLength);
      valueOverheadDelta = found ? -Footprint.ofExternalValues(leaf, from, to) : 0;
      if (valueLength <= shape.inlineValueBytes()) {
        return Leaves.withInline(leaf, from, to, key, keyLength, value, valueLength);
      }
      valueOverheadDelta += Footprint.ofExternalValue(valueLength);
      if (external == null) {
        external = Arrays.copyOf(value, valueLength);
      }
      return Leaves.withExternal(leaf, from, to, key, keyLength, external);
    }
  }

  /** A write that happens only if the key has the expected value. */
  static final class ConditionalWrite extends Write {
    private final byte @Nullable [] expected;
    boolean matched;

    ConditionalWrite(
        Shape shape, byte[] key, byte @Nullable [] expected, byte @Nullable [] update) {
      super(shape, key, key.length, update, update == null ? 0 : update.length);
      this.expected = expected;
    }

    @Override
    Object edit(Object leaf) {
      int index = Leaves.find(leaf, key, keyLength);
      matched =
          index == Page.NOT_FOUND
              ? expected == null
              : expected != null && Leaves.valueEquals(leaf, index, expected);
      return matched ? write(leaf, index) : leaf;
    }
  }

  /** Removes, from the leaf of a range's first key, all that lies in the range. */
  static final class RemoveRun extends LeafEdit {
    private final byte @Nullable [] end;

    /** The highest key that is dealt with. */
    byte[] reached;

    RemoveRun(byte[] first, byte @Nullable [] end) {
      super(first, first.length);
      this.end = end;
      this.reached = first;
    }

    @Override
    Object edit(Object leaf) {
      byte[] page = Leaves.page(leaf);
      int from = Page.rank(page, key, keyLength);
      int to = end == null ? Page.count(page) : Page.rank(page, end, end.length);
      reached = from < to ? Page.key(page, to - 1) : key;
      return from < to ? without(leaf, from, to) : leaf;
    }
  }
}
