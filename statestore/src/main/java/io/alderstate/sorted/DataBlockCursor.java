package io.alderstate.sorted;

import io.alderstate.OrderedMap;
import java.util.Arrays;
import java.util.Objects;

/**
 * A position in one data block. A malformed block, which only a faulty writer can have given a
 * valid checksum, throws {@link IndexOutOfBoundsException}.
 */
final class DataBlockCursor extends SortedCursor {
  /*
   *   block  entries, the offset of each restart (2), the number of restarts (2)
   *   entry  shared key length, key suffix length, key suffix, value header, value suffix
   *
   * The value header is 0 for a removal, or else 1 + (suffix length << 3 | shared length). A
   * restart is an entry that shares nothing with those before it.
   */

  static final int MAX_VARINT_LENGTH = 5;

  private static final byte[] NO_BLOCK = {};

  private byte[] block = NO_BLOCK;
  private int entriesEnd;
  private int restarts;

  /** Where the current entry starts, or {@link #entriesEnd} if the cursor is past the last. */
  private int current;

  private int position;

  /** The first bytes of the latest value, from the top down. */
  private long valueHead;

  private int sharedValue;
  private int valueSuffix;
  private int valueSuffixLength;

  /** Moves to before the first entry. At least four bytes must follow the payload in the array. */
  void open(byte[] payload, int length) {
    block = payload;
    restarts = Layout.readChar(payload, length - Character.BYTES);
    entriesEnd = length - Character.BYTES * (restarts + 1);
    Objects.checkIndex(0, Math.min(restarts, entriesEnd));
    moveToRestart(0);
  }

  @Override
  public boolean next() {
    current = position;
    if (position >= entriesEnd) {
      return false;
    }
    int sharedKey = Objects.checkIndex(readVarint(), keyLength + 1);
    int suffixLength = Objects.checkIndex(readVarint(), OrderedMap.MAX_KEY_LENGTH + 1 - sharedKey);
    resizeKey(sharedKey + suffixLength);
    System.arraycopy(block, position, key, sharedKey, suffixLength);
    position += suffixLength;

    int header = readVarint();
    removal = header == 0;
    sharedValue = removal ? 0 : (header - 1) & Layout.MAX_SHARED_VALUE;
    valueSuffixLength = removal ? 0 : (header - 1) >>> Layout.SHARED_VALUE_BITS;
    valueSuffix = Objects.checkFromIndexSize(position, valueSuffixLength, entriesEnd);
    position += valueSuffixLength;
    if (!removal) {
      int sharedBits = sharedValue * Byte.SIZE;
      valueHead =
          (valueHead & ~(-1L >>> sharedBits))
              | (Layout.readLong(block, valueSuffix) >>> sharedBits);
    }
    return true;
  }

  /** Moves to the first entry whose key is not below the target, or else past the last. */
  boolean seek(byte[] target, int targetLength) {
    int low = 0;
    int high = restarts - 1;
    while (low < high) {
      int middle = (low + high + 1) >>> 1;
      position = restartOffset(middle) + 1;
      int length = readVarint();
      Objects.checkFromIndexSize(position, length, entriesEnd);
      if (Arrays.compareUnsigned(block, position, position + length, target, 0, targetLength) > 0) {
        high = middle - 1;
      } else {
        low = middle;
      }
    }
    moveToRestart(low);
    while (next()) {
      if (compareKeyTo(target, targetLength) >= 0) {
        return true;
      }
    }
    return false;
  }

  void movePastLast() {
    current = entriesEnd;
  }

  /** Moves one entry back, by reading on from the restart before it. */
  boolean previous() {
    int end = current;
    int restart = restarts - 1;
    while (restart >= 0 && restartOffset(restart) >= end) {
      restart--;
    }
    if (restart < 0) {
      return false;
    }
    moveToRestart(restart);
    while (next() && position < end) {
      // Each entry is decoded from the one before.
    }
    return true;
  }

  @Override
  public int valueLength() {
    return sharedValue + valueSuffixLength;
  }

  @Override
  public void copyValue(byte[] target, int offset) {
    for (int i = 0; i < sharedValue; i++) {
      target[offset + i] = (byte) (valueHead >>> (Long.SIZE - Byte.SIZE * (i + 1)));
    }
    System.arraycopy(block, valueSuffix, target, offset + sharedValue, valueSuffixLength);
  }

  @Override
  public void close() {
    block = NO_BLOCK;
    entriesEnd = 0;
    restarts = 0;
  }

  private void moveToRestart(int restart) {
    position = restartOffset(restart);
    current = position;
    keyLength = 0;
  }

  private int restartOffset(int restart) {
    return Objects.checkIndex(
        Layout.readChar(block, entriesEnd + Character.BYTES * restart), entriesEnd);
  }

  private int readVarint() {
    int value = 0;
    for (int shift = 0; ; shift += 7) {
      byte part = block[position++];
      value |= (part & 0x7F) << shift;
      if (part >= 0) {
        return value;
      }
    }
  }
}
