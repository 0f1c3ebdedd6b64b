package io.alderstate.log;

import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;

/** Checks the preamble, then gives out only payloads that are intact and in their right place. */
final class BlockInput {
  private final SeekableInput input;
  private final String name;
  private final long fileId;

  BlockInput(SeekableInput input, String name) throws IOException {
    this.input = input;
    this.name = name;
    ByteBuffer preamble = ByteBuffer.wrap(read(0, Layout.PREAMBLE_LENGTH));
    if (preamble.getLong() != Layout.MAGIC) {
      throw damaged("it does not begin with Alder's magic number");
    }
    int version = preamble.getInt();
    if (version > Layout.VERSION) {
      throw LogFormatException.newer(name, version);
    }
    if (version < 1) {
      throw damaged("there is no format version " + version);
    }
    fileId = preamble.getLong();
  }

  long length() throws IOException {
    try {
      return input.length();
    } catch (IOException e) {
      throw unreadable(e);
    }
  }

  /**
   * Reads the payload of the block at {@code address}, which must end by {@code endOffset}.
   *
   * @return the payload, from the start of {@code reusable} if that is long enough
   */
  Payload payload(BlockAddress address, long endOffset, byte[] reusable) throws IOException {
    ByteBuffer header = ByteBuffer.wrap(read(address.offset(), Layout.BLOCK_HEADER_LENGTH));
    long owner = header.getLong();
    int number = header.getInt();
    int length = header.getInt();
    int checksum = header.getInt();
    // The header has its own checksum so that a damaged length never sizes an allocation.
    if (Layout.checksum(header.array(), 0, header.position()) != header.getInt()) {
      throw damaged("the header of " + address + " fails its checksum");
    }
    if (owner != fileId) {
      throw damaged(address + " belongs to another file");
    }
    if (number != address.number()) {
      throw damaged("block " + number + " stands in place of " + address);
    }
    long start = address.offset() + Layout.BLOCK_HEADER_LENGTH;
    if (length < 0 || length > Layout.MAX_PAYLOAD_LENGTH || length > endOffset - start) {
      throw damaged(address + " has an impossible length");
    }
    byte[] payload = length <= reusable.length ? reusable : new byte[length];
    readFully(start, payload, length);
    if (Layout.checksum(payload, 0, length) != checksum) {
      throw damaged(address + " fails its checksum");
    }
    return new Payload(payload, length);
  }

  /** Like the other {@code payload}, into a new array of just the right length. */
  byte[] payload(BlockAddress address, long endOffset) throws IOException {
    return payload(address, endOffset, new byte[0]).bytes;
  }

  /** Reads bytes without verifying them. */
  byte[] read(long position, int length) throws IOException {
    byte[] bytes = new byte[length];
    readFully(position, bytes, length);
    return bytes;
  }

  LogFormatException damaged(String problem) {
    return LogFormatException.damaged(name, problem);
  }

  private void readFully(long position, byte[] target, int length) throws IOException {
    for (int done = 0; done < length; ) {
      int wanted = Math.min(length - done, Layout.MAX_TRANSFER_LENGTH);
      int count;
      try {
        count = input.read(position + done, target, done, wanted);
      } catch (EOFException e) {
        count = -1;
      } catch (IOException e) {
        throw unreadable(e);
      }
      if (count <= 0) {
        throw damaged("it is cut short before byte " + (position + length));
      }
      done += count;
    }
  }

  private IOException unreadable(IOException cause) {
    return new IOException("Cannot read Alder state file \"" + name + "\": " + cause, cause);
  }

  /** The first bytes of an array. */
  static final class Payload {
    final byte[] bytes;
    final int length;

    Payload(byte[] bytes, int length) {
      this.bytes = bytes;
      this.length = length;
    }
  }
}
