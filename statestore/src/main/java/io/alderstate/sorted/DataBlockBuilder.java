package io.alderstate.sorted;

/** Encodes the entries of one data block, for {@link DataBlockCursor} to read. */
final class DataBlockBuilder {
  /** An entry that shares nothing comes this often. A search reads half as many on average. */
  private static final int RESTART_INTERVAL = 16;

  private final Bytes block = new Bytes();
  private final Bytes restarts = new Bytes();
  private final byte[] lastValueHead = new byte[Layout.MAX_SHARED_VALUE];
  private int lastValueHeadLength;
  private int count;

  /** Adds the current entry, whose key has {@code commonPrefix} bytes in common with the last. */
  void add(SortedCursor entry, int commonPrefix) {
    int sharedKey = commonPrefix;
    if (count++ % RESTART_INTERVAL == 0) {
      restarts.addChar(block.length);
      sharedKey = 0;
      lastValueHeadLength = 0;
    }
    int suffixLength = entry.keyLength() - sharedKey;
    block.addVarint(sharedKey);
    block.addVarint(suffixLength);
    block.add(entry.keyBuffer(), sharedKey, suffixLength);
    if (entry.isRemoval()) {
      block.addVarint(0);
    } else {
      addValue(entry);
    }
  }

  /** Copies the value behind room for its header, and closes the gap once that is known. */
  private void addValue(SortedCursor entry) {
    int length = entry.valueLength();
    int header = block.length;
    int value = block.claim(DataBlockCursor.MAX_VARINT_LENGTH + length);
    value += DataBlockCursor.MAX_VARINT_LENGTH;
    entry.copyValue(block.array, value);

    int headLength = Math.min(length, Layout.MAX_SHARED_VALUE);
    int comparable = Math.min(headLength, lastValueHeadLength);
    int shared = 0;
    while (shared < comparable && block.array[value + shared] == lastValueHead[shared]) {
      shared++;
    }
    System.arraycopy(block.array, value, lastValueHead, 0, headLength);
    lastValueHeadLength = headLength;

    block.length = header;
    block.addVarint(1 + (((length - shared) << Layout.SHARED_VALUE_BITS) | shared));
    block.add(block.array, value + shared, length - shared);
  }

  int length() {
    return block.length;
  }

  /** Returns the payload, which is valid until {@link #reset}. */
  Bytes finish() {
    block.add(restarts.array, 0, restarts.length);
    block.addChar(restarts.length / Character.BYTES);
    return block;
  }

  void reset() {
    block.length = 0;
    restarts.length = 0;
    count = 0;
  }
}
