package io.alderstate.log;

import io.alderstate.Cursor;
import io.alderstate.engine.Checks;
import java.io.IOException;
import java.util.Arrays;

/** Packs entries into data blocks, leaving out the prefixes that each shares with the last. */
final class EntryEncoder {
  /** Room for the entry that takes a block past its target, unless that entry is large. */
  private static final int USUAL_BLOCK_CAPACITY = Layout.TARGET_PAYLOAD_LENGTH + (4 << 10);

  private static final int NONE = -1;

  private final BlockOutput out;
  private byte[] block = new byte[USUAL_BLOCK_CAPACITY];
  private int position;

  // Each pair of buffers swaps roles after an entry.
  private byte[] key = new byte[64];
  private byte[] lastKey = new byte[64];
  private byte[] value = new byte[64];
  private byte[] lastValue = new byte[64];

  /** Of the last key in this section. */
  private int lastKeyLength = NONE;

  /** Of the last value in this block. */
  private int lastValueLength;

  EntryEncoder(BlockOutput out) {
    this.out = out;
  }

  /** Adds the current entry of {@code entry}, or the removal of its key. */
  void add(Cursor entry, boolean removal) throws IOException {
    int keyLength = entry.keyLength();
    int valueLength = removal ? 0 : entry.valueLength();
    Checks.entry(keyLength, valueLength);
    int sharedKey = takeKey(entry, keyLength);
    int keySuffix = keyLength - sharedKey;
    int needed = position + Layout.MAX_ENTRY_HEADER_LENGTH + keySuffix + valueLength;
    if (needed > block.length) {
      block = Arrays.copyOf(block, needed);
    }

    boolean sameLengths = keyLength == lastKeyLength && (removal || valueLength == lastValueLength);
    int flags = (removal ? Layout.REMOVAL : 0) | (sameLengths ? Layout.SAME_LENGTHS : 0);
    putVarint(sharedKey << Layout.TAG_FLAG_BITS | flags);
    if (!sameLengths) {
      putVarint(keySuffix);
    }
    if (removal) {
      put(key, sharedKey, keySuffix);
    } else {
      if (!sameLengths) {
        putVarint(valueLength);
      }
      putKeyAndValue(entry, sharedKey, keySuffix, valueLength);
    }

    byte[] spare = lastKey;
    lastKey = key;
    key = spare;
    lastKeyLength = keyLength;
    if (position >= Layout.TARGET_PAYLOAD_LENGTH) {
      endBlock();
    }
  }

  void endSection() throws IOException {
    if (position > 0) {
      endBlock();
    }
    lastKeyLength = NONE;
  }

  /** Copies the key, checks its order, and returns the length of the prefix it shares. */
  private int takeKey(Cursor entry, int length) {
    key = Buffers.atLeast(key, length);
    entry.copyKey(key, 0);
    if (lastKeyLength == NONE) {
      return 0;
    }
    int shared = Arrays.mismatch(key, 0, length, lastKey, 0, lastKeyLength);
    if (shared < 0
        || shared == length
        || (shared < lastKeyLength && Byte.compareUnsigned(key[shared], lastKey[shared]) < 0)) {
      throw new IllegalArgumentException("The keys of a section must be strictly ascending.");
    }
    return shared;
  }

  private void putKeyAndValue(Cursor entry, int sharedKey, int keySuffix, int length) {
    if (length >= Layout.TARGET_PAYLOAD_LENGTH) {
      // This value ends the block, so nothing will share it and it needs no second copy.
      putVarint(0);
      put(key, sharedKey, keySuffix);
      entry.copyValue(block, position);
      position += length;
      return;
    }
    value = Buffers.atLeast(value, length);
    entry.copyValue(value, 0);
    int mismatch = Arrays.mismatch(value, 0, length, lastValue, 0, lastValueLength);
    int shared = mismatch < 0 ? length : mismatch;
    putVarint(shared);
    put(key, sharedKey, keySuffix);
    put(value, shared, length - shared);

    byte[] spare = lastValue;
    lastValue = value;
    value = spare;
    lastValueLength = length;
  }

  private void put(byte[] source, int offset, int length) {
    System.arraycopy(source, offset, block, position, length);
    position += length;
  }

  private void putVarint(int number) {
    int rest = number;
    for (; rest >= 0x80; rest >>>= 7) {
      block[position++] = (byte) (rest | 0x80);
    }
    block[position++] = (byte) rest;
  }

  private void endBlock() throws IOException {
    out.write(block, position);
    position = 0;
    lastValueLength = 0;
  }
}
