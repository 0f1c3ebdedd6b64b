package io.alderstate.log;

import io.alderstate.ChangeCursor;
import io.alderstate.OrderedMap;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The entries of some sections. Though the blocks have passed their checksums, every length and the
 * order of keys are checked too, so a faulty writer cannot cause anything but a clear error.
 */
final class EntryDecoder implements ChangeCursor {
  private static final int NONE = -1;

  private final BlockInput in;
  private final Iterator<Section> sections;

  private BlockAddress address = BlockAddress.FIRST;
  private BlockAddress nextAddress = BlockAddress.FIRST;
  private BlockAddress sectionEnd = BlockAddress.FIRST;
  private long entriesLeft;

  private byte[] block = {};
  private int position;
  private int limit;

  private byte[] key = new byte[64];
  private int keyLength = NONE;
  private boolean removal;

  // The last value in this block, which a removal leaves as it is.
  private int valueOffset;
  private int valueLength;

  private boolean closed;
  private @Nullable IOException failure;

  EntryDecoder(BlockInput in, List<Section> sections) {
    this.in = in;
    this.sections = sections.iterator();
  }

  @Override
  public boolean next() {
    try {
      if (position == limit && !nextBlock()) {
        return false;
      }
      decode();
      return true;
    } catch (IOException e) {
      failure = e;
      position = limit;
      throw new UncheckedIOException(e.getMessage(), e);
    }
  }

  private void decode() throws LogFormatException {
    int tag = varint();
    int sharedKey = tag >>> Layout.TAG_FLAG_BITS;
    boolean sameLengths = (tag & Layout.SAME_LENGTHS) != 0;
    int keySuffix = sameLengths ? keyLength - sharedKey : varint();
    removal = (tag & Layout.REMOVAL) != 0;
    if (removal) {
      decodeKey(sharedKey, keySuffix);
    } else {
      int length = sameLengths ? valueLength : varint();
      int sharedValue = varint();
      decodeKey(sharedKey, keySuffix);
      decodeValue(sharedValue, length);
    }
    entriesLeft--;
  }

  private void decodeKey(int shared, int suffix) throws LogFormatException {
    require(suffix >= 0 && suffix <= limit - position);
    require(suffix <= OrderedMap.MAX_KEY_LENGTH - shared);
    if (keyLength == NONE) {
      require(shared == 0);
    } else {
      // The shared prefix is the longest there is, so the byte after it decides the order.
      require(suffix > 0 && shared <= keyLength);
      require(shared == keyLength || Byte.compareUnsigned(block[position], key[shared]) > 0);
    }
    keyLength = shared + suffix;
    if (keyLength > key.length) {
      key = Buffers.atLeast(key, keyLength);
    }
    System.arraycopy(block, position, key, shared, suffix);
    position += suffix;
  }

  private void decodeValue(int shared, int length) throws LogFormatException {
    require(shared <= valueLength && shared <= length && length - shared <= limit - position);
    require(length <= OrderedMap.MAX_VALUE_LENGTH);
    // Makes the value whole in place, by moving the shared prefix up against the suffix. It lands
    // on bytes that were already decoded: the last value lies before here and is long enough.
    System.arraycopy(block, valueOffset, block, position - shared, shared);
    valueOffset = position - shared;
    valueLength = length;
    position = valueOffset + length;
  }

  private int varint() throws LogFormatException {
    require(position < limit);
    byte first = block[position++];
    return first >= 0 ? first : longVarint(first);
  }

  private int longVarint(byte first) throws LogFormatException {
    long number = first & 0x7F;
    for (int shift = 7; ; shift += 7) {
      require(position < limit && shift < Integer.SIZE);
      byte next = block[position++];
      number |= (next & 0x7FL) << shift;
      if (next >= 0) {
        require(number <= Integer.MAX_VALUE);
        return (int) number;
      }
    }
  }

  private void require(boolean wellFormed) throws LogFormatException {
    if (!wellFormed) {
      throw in.damaged(address + " holds a malformed entry");
    }
  }

  private boolean nextBlock() throws IOException {
    if (closed) {
      return false;
    }
    if (failure != null) {
      throw failure;
    }
    if (nextAddress.offset() == sectionEnd.offset() && !nextSection()) {
      return false;
    }
    address = nextAddress;
    BlockInput.Payload payload = in.payload(address, sectionEnd.offset(), block);
    block = payload.bytes;
    position = 0;
    limit = payload.length;
    valueOffset = 0;
    valueLength = 0;
    nextAddress = address.next(limit);
    return true;
  }

  private boolean nextSection() throws LogFormatException {
    if (entriesLeft != 0 || !nextAddress.equals(sectionEnd)) {
      throw in.damaged("the section that ends with " + address + " does not match the index");
    }
    if (!sections.hasNext()) {
      return false;
    }
    Section section = sections.next();
    nextAddress = section.start();
    sectionEnd = section.end();
    entriesLeft = section.entries();
    keyLength = NONE;
    return true;
  }

  @Override
  public boolean isRemoval() {
    return removal;
  }

  @Override
  public int keyLength() {
    return keyLength;
  }

  @Override
  public int valueLength() {
    return removal ? 0 : valueLength;
  }

  @Override
  public void copyKey(byte[] target, int offset) {
    System.arraycopy(key, 0, target, offset, keyLength);
  }

  @Override
  public void copyValue(byte[] target, int offset) {
    System.arraycopy(block, valueOffset, target, offset, valueLength());
  }

  @Override
  public void close() {
    closed = true;
    position = limit;
    block = new byte[0];
  }
}
