package io.alderstate.sorted;

import java.util.Arrays;
import java.util.Objects;

/** The payload of an index block or of the root: which block holds which keys. */
final class BlockIndex {
  /*
   *   count (4) | for each block: offset (8), length (4), end of its bound (4) | bounds | tail
   *
   * A block's bound is not below its last key, and is below the next block's first. The tail is the
   * Bloom filter in an index block, and the file's first key in the root.
   */

  private static final int SLOT_LENGTH = 16;
  private static final int LENGTH_FIELD = 8;
  private static final int BOUND_FIELD = 12;

  private final byte[] bytes;
  private final int length;
  private final int count;
  private final int bounds;
  private final int tail;

  /** Throws {@link IndexOutOfBoundsException} if the payload is malformed. */
  BlockIndex(byte[] bytes, int length) {
    this.bytes = bytes;
    this.length = length;
    count = Layout.readInt(bytes, 0);
    Objects.checkIndex(count - 1, (length - Integer.BYTES) / SLOT_LENGTH);
    bounds = slot(count);
    for (int block = 0; block < count; block++) {
      Objects.checkFromToIndex(boundStart(block), boundStart(block + 1), length);
    }
    tail = boundStart(count);
  }

  int count() {
    return count;
  }

  /** Returns the only block that can hold the key, or {@link #count} if it is beyond them all. */
  int search(byte[] key, int keyLength) {
    int low = 0;
    int high = count;
    while (low < high) {
      int middle = (low + high) >>> 1;
      int start = boundStart(middle);
      if (Arrays.compareUnsigned(bytes, start, boundStart(middle + 1), key, 0, keyLength) < 0) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

  long offset(int block) {
    return Layout.readLong(bytes, slot(block));
  }

  int length(int block) {
    return Layout.readInt(bytes, slot(block) + LENGTH_FIELD);
  }

  byte[] bound(int block) {
    return Arrays.copyOfRange(bytes, boundStart(block), boundStart(block + 1));
  }

  byte[] tail() {
    return Arrays.copyOfRange(bytes, tail, length);
  }

  boolean hasFilter() {
    return length - tail >= BloomFilter.LINE_BYTES;
  }

  boolean mightContain(long hash) {
    return BloomFilter.mightContain(bytes, tail, length, hash);
  }

  int heapBytes() {
    return bytes.length;
  }

  private int boundStart(int block) {
    return block == 0 ? bounds : bounds + Layout.readInt(bytes, slot(block - 1) + BOUND_FIELD);
  }

  private static int slot(int block) {
    return Integer.BYTES + block * SLOT_LENGTH;
  }

  /** Collects blocks in key order. */
  static final class Builder {
    private final Bytes slots = new Bytes();
    private final Bytes bounds = new Bytes();

    void add(long offset, int length, byte[] bound) {
      bounds.add(bound);
      slots.addLong(offset);
      slots.addInt(length);
      slots.addInt(bounds.length);
    }

    int count() {
      return slots.length / SLOT_LENGTH;
    }

    int length() {
      return slots.length + bounds.length;
    }

    /** Returns the payload, and starts again. */
    Bytes finish(byte[] tail) {
      Bytes payload = new Bytes();
      payload.addInt(count());
      payload.add(slots.array, 0, slots.length);
      payload.add(bounds.array, 0, bounds.length);
      payload.add(tail);
      slots.length = 0;
      bounds.length = 0;
      return payload;
    }
  }
}
