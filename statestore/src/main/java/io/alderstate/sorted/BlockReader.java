package io.alderstate.sorted;

import java.io.EOFException;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Path;
import java.util.UUID;

/**
 * Reads and verifies the blocks of one file. It uses no channel, because an interrupt of one thread
 * closes a channel for all, and both hosts interrupt.
 */
final class BlockReader {
  /** The JDK copies each read through native memory, so a large value comes in pieces. */
  private static final int LONGEST_READ = 1 << 20;

  /** A payload: the first {@code length} bytes, which are followed by at least four more. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Block(byte[] bytes, int length) {}

  final Path path;
  final UUID id;
  final long length;

  private final RandomAccessFile file;
  private final FileAccess access;

  BlockReader(Path path, UUID id, FileAccess access) throws IOException {
    this.path = path;
    this.id = id;
    this.access = access;
    file = new RandomAccessFile(path.toFile(), "r");
    length = file.length();
  }

  /** Returns the payload of a block, in {@code spare} if it is not compressed and fits there. */
  Block read(long offset, int storedLength, byte[] spare) {
    if (offset < Layout.PREAMBLE_LENGTH
        || storedLength < Layout.BLOCK_TRAILER_LENGTH + Integer.BYTES
        || storedLength > Math.min(Layout.MAX_BLOCK_LENGTH, length - offset)) {
      throw damaged("an index points outside the file");
    }
    byte[] stored = storedLength <= spare.length ? spare : new byte[storedLength];
    readFully(offset, stored, storedLength);
    int checked = storedLength - Integer.BYTES;
    if (Layout.checksum(id, offset, stored, checked) != Layout.readInt(stored, checked)) {
      throw damaged("the block at byte " + offset + " fails its checksum");
    }
    Block block = new Block(stored, storedLength - Layout.BLOCK_TRAILER_LENGTH);
    byte codec = stored[block.length];
    return codec == Layout.UNCOMPRESSED ? block : decompress(block, codec, offset);
  }

  private Block decompress(Block block, byte codec, long offset) {
    Compression compression = access.compression;
    if (compression == null || compression.id() != codec) {
      throw SortedFileException.refused(
          path, "is compressed with codec " + codec + ". Open it in the host that wrote it.");
    }
    int expected = Layout.readInt(block.bytes, 0);
    if (expected < 0 || expected > Layout.MAX_BLOCK_LENGTH) {
      throw malformed(offset);
    }
    byte[] payload = new byte[expected + Layout.BLOCK_TRAILER_LENGTH];
    int actual;
    try {
      actual =
          compression.decompress(block.bytes, Integer.BYTES, block.length - Integer.BYTES, payload);
    } catch (RuntimeException e) {
      actual = -1;
    }
    if (actual != expected) {
      throw malformed(offset);
    }
    return new Block(payload, expected);
  }

  void readFully(long offset, byte[] target, int count) {
    try {
      synchronized (this) {
        file.seek(offset);
        for (int at = 0; at < count; at += LONGEST_READ) {
          file.readFully(target, at, Math.min(LONGEST_READ, count - at));
        }
      }
    } catch (EOFException e) {
      throw damaged("it ends before byte " + (offset + count));
    } catch (IOException e) {
      throw SortedFileException.unreadable(path, e);
    }
    access.bytesRead.add(count);
  }

  /** Takes the lock of {@link #readFully}, or a read could reach the descriptor's next owner. */
  synchronized void close() {
    try {
      file.close();
    } catch (IOException e) {
      // Nothing was written through it, so nothing is lost.
    }
  }

  SortedFileException damaged(String what) {
    return SortedFileException.damaged(path, what);
  }

  SortedFileException malformed(long offset) {
    return damaged("the block at byte " + offset + " is malformed");
  }
}
