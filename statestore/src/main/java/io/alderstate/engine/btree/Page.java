package io.alderstate.engine.btree;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;

/**
 * The layout of a leaf's entries in one byte array, which never changes once it is published.
 *
 * <pre>
 * | n | fingerprint x n | mark x (n + 1) | key value | key value | ...
 *   1   1 byte each       4 bytes each     data, in key order
 * </pre>
 *
 * <p>Entry {@code i} lies between marks {@code i} and {@code i + 1}. A mark's top 24 bits are an
 * offset into the data; its low byte is the length of the value that ends there, or {@link
 * #EXTERNAL}. Both limits hold because {@link Shape} splits a leaf long before it nears them.
 *
 * <p>A lookup tests eight fingerprints at a time and usually compares one key. So it costs the same
 * however long a prefix the keys share.
 */
final class Page {
  /** In place of a value's length: the value is kept outside the page. */
  static final int EXTERNAL = 0xFF;

  static final int NOT_FOUND = -1;

  private static final VarHandle INTS =
      MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.LITTLE_ENDIAN);
  private static final VarHandle LONGS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
  private static final int FINGERPRINTS = 1;
  private static final int CACHE_LINE = 64;
  private static final int MOST_BYTES_TO_PREFETCH = 1024;
  private static final long LOW_BITS = 0x0101010101010101L;
  private static final long HIGH_BITS = 0x8080808080808080L;

  private Page() {}

  /** Returns a page for {@code count} entries, to be filled in order with {@link #describe}. */
  static byte[] allocate(int count, int dataLength) {
    byte[] page = new byte[length(count, dataLength)];
    page[0] = (byte) count;
    return page;
  }

  static int length(int count, int dataLength) {
    return markAt(count, count + 1) + dataLength;
  }

  static int count(byte[] page) {
    return page[0] & 0xFF;
  }

  /** Returns where entry {@code index} starts, which is also where the one before it ends. */
  static int keyStart(byte[] page, int index) {
    return length(count(page), offset(mark(page, index)));
  }

  static int keyEnd(byte[] page, int index) {
    int mark = mark(page, index + 1);
    return length(count(page), offset(mark)) - inlineLength(mark & 0xFF);
  }

  /** Returns the length of an entry's value, or {@link #EXTERNAL}. */
  static int valueCode(byte[] page, int index) {
    return mark(page, index + 1) & 0xFF;
  }

  static int inlineLength(int valueCode) {
    return valueCode == EXTERNAL ? 0 : valueCode;
  }

  static byte[] key(byte[] page, int index) {
    return Arrays.copyOfRange(page, keyStart(page, index), keyEnd(page, index));
  }

  static int compare(byte[] page, int index, byte[] key, int keyLength) {
    return Keys.compare(page, keyStart(page, index), keyEnd(page, index), key, 0, keyLength);
  }

  /**
   * Reads one byte of each cache line, so that the misses overlap instead of following one another.
   * The offsets are constants, so no load waits for the page's length.
   */
  static void prefetch(byte[] page) {
    int sum = 0;
    for (int i = CACHE_LINE; i < page.length && i < MOST_BYTES_TO_PREFETCH; i += CACHE_LINE) {
      sum += page[i];
    }
    // Java has no prefetch instruction, and the compiler drops a load whose result is not used.
    if (sum == Integer.MIN_VALUE) {
      throw new AssertionError("Too few bytes for that sum");
    }
  }

  /**
   * {@code System.arraycopy} for keys and values. Short ones move as words, which saves a call, and
   * lets the processor forward them to a caller that reads them at once.
   */
  static void copy(byte[] source, int from, byte[] target, int to, int length) {
    if (length < Long.BYTES || length > 2 * Long.BYTES) {
      System.arraycopy(source, from, target, to, length);
      return;
    }
    int last = length - Long.BYTES;
    LONGS.set(target, to + last, (long) LONGS.get(source, from + last));
    LONGS.set(target, to, (long) LONGS.get(source, from));
  }

  /** Returns the index of {@code key}, or {@link #NOT_FOUND}. */
  static int find(byte[] page, byte[] key, int keyLength) {
    prefetch(page);
    long wanted = (Keys.fingerprint(key, 0, keyLength) & 0xFF) * LOW_BITS;
    int count = count(page);
    for (int base = 0; base < count; base += Long.BYTES) {
      long differences = (long) LONGS.get(page, FINGERPRINTS + base) ^ wanted;
      long matches = (differences - LOW_BITS) & ~differences & HIGH_BITS;
      for (; matches != 0; matches &= matches - 1) {
        int index = base + (Long.numberOfTrailingZeros(matches) >>> 3);
        if (index < count && compare(page, index, key, keyLength) == 0) {
          return index;
        }
      }
    }
    return NOT_FOUND;
  }

  /** Returns the number of keys below {@code key}. */
  static int rank(byte[] page, byte[] key, int keyLength) {
    int high = count(page) - 1;
    if (high < 0 || compare(page, high, key, keyLength) < 0) {
      return high + 1; // Rising keys end here.
    }
    int low = 0;
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (compare(page, middle, key, keyLength) < 0) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

  /**
   * Returns a new page: the first {@code leftCount} entries of {@code left}, a gap for {@code
   * gapCount} entries of {@code gapLength} bytes, and {@code right} from {@code rightFrom} on.
   * Inserts, removals, splits and merges are all this.
   */
  static byte[] join(
      byte[] left, int leftCount, int gapCount, int gapLength, byte[] right, int rightFrom) {
    int leftTotal = count(left);
    int leftLength = offset(mark(left, leftCount));
    int rightTotal = count(right);
    int rightCount = rightTotal - rightFrom;
    int rightOffset = offset(mark(right, rightFrom));
    int rightLength = right.length - length(rightTotal, rightOffset);
    int rightIndex = leftCount + gapCount;
    int count = rightIndex + rightCount;
    byte[] page = allocate(count, leftLength + gapLength + rightLength);

    System.arraycopy(left, FINGERPRINTS, page, FINGERPRINTS, leftCount);
    System.arraycopy(left, markAt(leftTotal, 1), page, markAt(count, 1), leftCount * Integer.BYTES);
    System.arraycopy(left, length(leftTotal, 0), page, length(count, 0), leftLength);
    if (rightCount > 0) {
      System.arraycopy(
          right, FINGERPRINTS + rightFrom, page, FINGERPRINTS + rightIndex, rightCount);
      int shift = (leftLength + gapLength - rightOffset) << Byte.SIZE;
      int source = markAt(rightTotal, rightFrom + 1);
      int target = markAt(count, rightIndex + 1);
      for (int i = 0; i < rightCount * Integer.BYTES; i += Integer.BYTES) {
        INTS.set(page, target + i, (int) INTS.get(right, source + i) + shift);
      }
      System.arraycopy(
          right, right.length - rightLength, page, page.length - rightLength, rightLength);
    }
    return page;
  }

  /** Writes the fingerprint and the end mark of an entry, and returns where its key belongs. */
  static int describe(byte[] page, int index, byte fingerprint, int keyLength, int valueCode) {
    int count = count(page);
    int start = offset(mark(page, index));
    int end = start + keyLength + inlineLength(valueCode);
    page[FINGERPRINTS + index] = fingerprint;
    INTS.set(page, markAt(count, index + 1), end << Byte.SIZE | valueCode);
    return length(count, start);
  }

  private static int offset(int mark) {
    return mark >>> Byte.SIZE;
  }

  private static int mark(byte[] page, int index) {
    return (int) INTS.get(page, markAt(count(page), index));
  }

  private static int markAt(int count, int index) {
    return FINGERPRINTS + count + index * Integer.BYTES;
  }
}
