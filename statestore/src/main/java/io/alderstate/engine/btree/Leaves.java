package io.alderstate.engine.btree;

import java.util.Arrays;

/**
 * Operations on leaves, which are immutable: each change returns a new one.
 *
 * <p>A leaf is a bare {@link Page}, or an {@link External} if it has large values. They share no
 * type but {@code Object}, because a wrapper around every page would cost each lookup a cache miss.
 */
final class Leaves {

  /** A page, and at the index of each of its large values, that value. */
  private static final class External {
    final byte[] page;
    final byte[][] values;

    External(byte[] page, byte[][] values) {
      this.page = page;
      this.values = values;
    }
  }

  private Leaves() {}

  /** Returns a new empty leaf. None is shared: a slot must never hold the same object twice. */
  static Object empty() {
    return Page.allocate(0, 0);
  }

  /** Returns the leaf for a page whose external values are at their indexes in {@code values}. */
  static Object of(byte[] page, byte[][] values) {
    for (int i = 0; i < Page.count(page); i++) {
      if (Page.valueCode(page, i) == Page.EXTERNAL) {
        return new External(page, values);
      }
    }
    return page;
  }

  static byte[] page(Object leaf) {
    return leaf instanceof byte[] page ? page : ((External) leaf).page;
  }

  static int count(Object leaf) {
    return Page.count(page(leaf));
  }

  /** Returns the array that holds an entry's value, from {@link #valueStart} on. */
  static byte[] valueArray(Object leaf, int index) {
    return isExternal(leaf, index) ? ((External) leaf).values[index] : page(leaf);
  }

  static int valueStart(Object leaf, int index) {
    return isExternal(leaf, index) ? 0 : Page.keyEnd(page(leaf), index);
  }

  static int valueLength(Object leaf, int index) {
    return isExternal(leaf, index)
        ? valueArray(leaf, index).length
        : Page.valueCode(page(leaf), index);
  }

  static void copyValue(Object leaf, int index, byte[] target, int length) {
    Page.copy(valueArray(leaf, index), valueStart(leaf, index), target, 0, length);
  }

  static boolean valueEquals(Object leaf, int index, byte[] value) {
    int start = valueStart(leaf, index);
    int end = start + valueLength(leaf, index);
    return Arrays.equals(valueArray(leaf, index), start, end, value, 0, value.length);
  }

  /** Returns the total length of the keys and values of entries {@code [from, to)}. */
  static long bytes(Object leaf, int from, int to) {
    byte[] page = page(leaf);
    long bytes = (long) Page.keyStart(page, to) - Page.keyStart(page, from);
    for (int i = from; leaf != page && i < to; i++) {
      bytes += isExternal(leaf, i) ? valueLength(leaf, i) : 0;
    }
    return bytes;
  }

  /** Returns the leaf with entries {@code [from, to)} replaced by one that is kept in the page. */
  static Object withInline(
      Object leaf, int from, int to, byte[] key, int keyLength, byte[] value, int valueLength) {
    byte[] old = page(leaf);
    byte[] page;
    if (to == from + 1 && Page.valueCode(old, from) == valueLength) {
      page = old.clone();
    } else {
      page = withKey(old, from, to, key, keyLength, valueLength);
    }
    Page.copy(value, 0, page, Page.keyStart(page, from) + keyLength, valueLength);
    return leaf == old ? page : of(page, joinValues(page, leaf, from, leaf, to));
  }

  /** Like {@link #withInline}, for a large value, which the leaf takes over. */
  static Object withExternal(
      Object leaf, int from, int to, byte[] key, int keyLength, byte[] value) {
    byte[] page = page(leaf);
    if (to == from || !isExternal(leaf, from)) {
      page = withKey(page, from, to, key, keyLength, Page.EXTERNAL);
    }
    byte[][] values = joinValues(page, leaf, from, leaf, to);
    values[from] = value;
    return new External(page, values);
  }

  /** Returns the first {@code leftCount} entries of one leaf, then another from an index on. */
  static Object join(Object left, int leftCount, Object right, int rightFrom) {
    byte[] page = Page.join(page(left), leftCount, 0, 0, page(right), rightFrom);
    return left instanceof byte[] && right instanceof byte[]
        ? page
        : of(page, joinValues(page, left, leftCount, right, rightFrom));
  }

  /** Returns the shortest key above all of {@code left} and not above any of {@code right}. */
  static byte[] separator(Object left, Object right) {
    byte[] above = page(right);
    int start = Page.keyStart(above, 0);
    int shared = sharedLength(page(left), count(left) - 1, above, 0);
    return Arrays.copyOfRange(above, start, start + shared + 1);
  }

  /**
   * Returns the index, in the middle third of a leaf, at which a split needs the shortest
   * separator. That keeps entries with a common prefix, such as the map of one Flink key, in one
   * leaf.
   */
  static int splitPoint(Object leaf) {
    byte[] page = page(leaf);
    int count = Page.count(page);
    int best = count / 2;
    int fewest = sharedLength(page, best - 1, page, best);
    for (int i = (count + 2) / 3; i <= 2 * count / 3; i++) {
      int shared = sharedLength(page, i - 1, page, i);
      if (shared < fewest) {
        best = i;
        fewest = shared;
      }
    }
    return best;
  }

  /** Returns the length of the common prefix of two different keys. */
  private static int sharedLength(byte[] a, int aIndex, byte[] b, int bIndex) {
    return Arrays.mismatch(
        a,
        Page.keyStart(a, aIndex),
        Page.keyEnd(a, aIndex),
        b,
        Page.keyStart(b, bIndex),
        Page.keyEnd(b, bIndex));
  }

  static boolean isExternal(Object leaf, int index) {
    return leaf instanceof External external
        && Page.valueCode(external.page, index) == Page.EXTERNAL;
  }

  private static byte[] withKey(
      byte[] old, int from, int to, byte[] key, int keyLength, int valueCode) {
    byte[] page = Page.join(old, from, 1, keyLength + Page.inlineLength(valueCode), old, to);
    // Hashing the caller's array: reading the copy back at once would stall on the store.
    int start =
        Page.describe(page, from, Keys.fingerprint(key, 0, keyLength), keyLength, valueCode);
    Page.copy(key, 0, page, start, keyLength);
    return page;
  }

  /** Does for the external values what {@link Page#join} did to make {@code page}. */
  private static byte[][] joinValues(
      byte[] page, Object left, int leftCount, Object right, int rightFrom) {
    byte[][] values = new byte[Page.count(page)][];
    if (left instanceof External external) {
      System.arraycopy(external.values, 0, values, 0, leftCount);
    }
    if (right instanceof External external) {
      int rightCount = external.values.length - rightFrom;
      System.arraycopy(external.values, rightFrom, values, values.length - rightCount, rightCount);
    }
    return values;
  }
}
