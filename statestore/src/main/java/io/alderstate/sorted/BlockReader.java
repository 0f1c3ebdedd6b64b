package io.alderstate.sorted;

import java.io.IOException;
import java.nio.file.Path;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Reads and verifies the blocks of one file. */
final class BlockReader {
  /** The JDK copies each read through native memory, so a large value comes in pieces. */
  private static final int LONGEST_READ = 64 << 10;

  /** A payload: the first {@code length} bytes, which are followed by at least four more. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Block(byte[] bytes, int length) {}

  final Path path;
  final UUID id;
  final long length;

  private final UninterruptibleFile file;
  private final FileAccess access;

  BlockReader(Path path, UUID id, FileAccess access) throws IOException {
    this.path = path;
    this.id = id;
    this.access = access;
    file = new UninterruptibleFile(path);
    length = file.length;
  }

  /** Returns the payload of a block, in {@code spare} if it is not compressed and fits there. */
  Block read(long offset, int storedLength, byte[] spare, @Nullable ReadAhead ahead) {
    if (offset < Layout.PREAMBLE_LENGTH
        || storedLength < Layout.BLOCK_TRAILER_LENGTH + Integer.BYTES
        || storedLength > Math.min(Layout.MAX_BLOCK_LENGTH, length - offset)) {
      throw damaged("an index points outside the file");
    }
    byte[] stored = storedLength <= spare.length ? spare : new byte[storedLength];
    if (ahead == null) {
      readFully(offset, stored, storedLength);
    } else {
      ahead.readFully(this, offset, stored, storedLength);
    }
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
      for (int at = 0; at < count; ) {
        int read = file.read(offset + at, target, at, Math.min(LONGEST_READ, count - at));
        if (read < 0) {
          throw damaged("it ends before byte " + (offset + count));
        }
        at += read;
      }
    } catch (IOException e) {
      throw SortedFileException.unreadable(path, e);
    }
    access.bytesRead.add(count);
  }

  void close() {
    file.close();
  }

  SortedFileException damaged(String what) {
    return SortedFileException.damaged(path, what);
  }

  SortedFileException malformed(long offset) {
    return damaged("the block at byte " + offset + " is malformed");
  }
}
