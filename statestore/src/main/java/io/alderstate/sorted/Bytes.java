package io.alderstate.sorted;

import java.util.Arrays;

/** A buffer that grows as a block is built in it. */
final class Bytes {
  private static final int USUAL_CAPACITY = 256;

  byte[] array = new byte[USUAL_CAPACITY];
  int length;

  /** Adds {@code count} bytes for the caller to fill, and returns where they start. */
  int claim(int count) {
    int start = length;
    length += count;
    if (length > array.length) {
      array = Arrays.copyOf(array, length + Math.min(length, 1 << 16));
    }
    return start;
  }

  void add(byte[] source, int from, int count) {
    int start = claim(count);
    System.arraycopy(source, from, array, start, count);
  }

  void add(byte[] source) {
    add(source, 0, source.length);
  }

  void addByte(int value) {
    int at = claim(1);
    array[at] = (byte) value;
  }

  void addChar(int value) {
    addByte(value >>> Byte.SIZE);
    addByte(value);
  }

  void addInt(int value) {
    int at = claim(Integer.BYTES);
    Layout.writeInt(array, at, value);
  }

  void addLong(long value) {
    addInt((int) (value >>> Integer.SIZE));
    addInt((int) value);
  }

  /** Takes {@code value} as unsigned. */
  void addVarint(int value) {
    int rest = value;
    for (; (rest & ~0x7F) != 0; rest >>>= 7) {
      addByte(rest | 0x80);
    }
    addByte(rest);
  }
}
