package io.alderstate.engine.btree;

import java.util.Arrays;

/**
 * Operations on leaves, which are immutable: each change returns a new one.
 *
 * <p>A leaf is a bare {@link Page}. If it has large values, it is an array of arrays instead: the
 * page, and then a place for each entry's value. The two share no type but {@code Object}, because
 * any wrapper would cost each lookup a cache miss.
 */
final class Leaves {
  /** In a leaf with large values, the place of the first entry's. */
  private static final int FIRST_VALUE = 1;

  private static final int PLACES_PER_CACHE_LINE = 16;

  private Leaves() {}

  /** Returns a new empty leaf. None is shared: a slot must never hold the same object twice. */
  static Object empty() {
    return Page.allocate(0, 0);
  }

  /** Returns the leaf for a page whose external values are at their indexes in {@code values}. */
  static Object of(byte[] page, byte[][] values) {
    if (!hasExternal(page)) {
      return page;
    }
    byte[][] leaf = around(page);
    System.arraycopy(values, 0, leaf, FIRST_VALUE, Page.count(page));
    return leaf;
  }

  static byte[] page(Object leaf) {
    return leaf instanceof byte[] page ? page : ((byte[][]) leaf)[0];
  }

  /** Returns the index of {@code key}, or {@link Page#NOT_FOUND}. */
  static int find(Object leaf, byte[] key, int keyLength) {
    if (leaf instanceof byte[][] parts) {
      // Loads the places of the values into the cache while the search waits for the page.
      for (int i = parts.length - 1; i > 0; i -= PLACES_PER_CACHE_LINE) {
        if (parts[i] == parts[0]) {
          throw new AssertionError("A page is no value");
        }
      }
    }
    return Page.find(page(leaf), key, keyLength);
  }

  static int count(Object leaf) {
    return Page.count(page(leaf));
  }

  /** Returns the array that holds an entry's value, from {@link #valueStart} on. */
  static byte[] valueArray(Object leaf, int index) {
    return isExternal(leaf, index) ? ((byte[][]) leaf)[FIRST_VALUE + index] : page(leaf);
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
    return leaf == old ? page : joinIfExternal(page, leaf, from, leaf, to);
  }

  /** Like {@link #withInline}, for a large value, which the leaf takes over. */
  static Object withExternal(
      Object leaf, int from, int to, byte[] key, int keyLength, byte[] value) {
    byte[][] parts;
    if (to > from && isExternal(leaf, from)) {
      parts = ((byte[][]) leaf).clone();
    } else {
      byte[] page = withKey(page(leaf), from, to, key, keyLength, Page.EXTERNAL);
      parts = joinValues(page, leaf, from, leaf, to);
    }
    parts[FIRST_VALUE + from] = value;
    return parts;
  }

  /** Returns the first {@code leftCount} entries of one leaf, then another from an index on. */
  static Object join(Object left, int leftCount, Object right, int rightFrom) {
    byte[] page = Page.join(page(left), leftCount, 0, 0, page(right), rightFrom);
    return left instanceof byte[] && right instanceof byte[]
        ? page
        : joinIfExternal(page, left, leftCount, right, rightFrom);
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
    return leaf instanceof byte[][] parts && parts[FIRST_VALUE + index] != null;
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

  private static boolean hasExternal(byte[] page) {
    for (int i = 0; i < Page.count(page); i++) {
      if (Page.valueCode(page, i) == Page.EXTERNAL) {
        return true;
      }
    }
    return false;
  }

  /** Returns a leaf with a place for each value of the page, and none filled. */
  private static byte[][] around(byte[] page) {
    byte[][] leaf = new byte[FIRST_VALUE + Page.count(page)][];
    leaf[0] = page;
    return leaf;
  }

  private static Object joinIfExternal(
      byte[] page, Object left, int leftCount, Object right, int rightFrom) {
    return hasExternal(page) ? joinValues(page, left, leftCount, right, rightFrom) : page;
  }

  /** Does for the external values what {@link Page#join} did to make {@code page}. */
  private static byte[][] joinValues(
      byte[] page, Object left, int leftCount, Object right, int rightFrom) {
    byte[][] leaf = around(page);
    if (left instanceof byte[][] parts) {
      System.arraycopy(parts, FIRST_VALUE, leaf, FIRST_VALUE, leftCount);
    }
    if (right instanceof byte[][] parts) {
      int rightCount = parts.length - FIRST_VALUE - rightFrom;
      System.arraycopy(parts, FIRST_VALUE + rightFrom, leaf, leaf.length - rightCount, rightCount);
    }
    return leaf;
  }
}
