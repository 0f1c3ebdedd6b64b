package io.alderstate.sorted;

import io.alderstate.sorted.BlockReader.Block;
import java.io.EOFException;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.UUID;
import java.util.zip.CRC32C;

/**
 * Reads a sorted file front to back, for a tool that checks it. Unlike {@link SortedFile}, it needs
 * no id and no cache, and the file may be a stretch of another, as in Flink's {@code _metadata}.
 * Every failure is a {@link SortedFileException}.
 */
public final class SortedFileScan implements AutoCloseable {
  private static final int BUFFER_BYTES = 64 << 10;

  private final Path path;
  private final long start;
  private final long length;
  private final Compression compression;
  private final RandomAccessFile file;
  private final UUID id;
  private final byte[] footer;
  private final BlockIndex root;

  /** Opens the {@code length} bytes of {@code path} from {@code start}, and verifies their ends. */
  public SortedFileScan(Path path, long start, long length, Compression compression) {
    this.path = path;
    this.start = start;
    this.length = length;
    this.compression = compression;
    try {
      file = new RandomAccessFile(path.toFile(), "r");
    } catch (IOException e) {
      throw SortedFileException.unreadable(path, e);
    }
    try {
      id = readId();
      footer = readFooter();
      root = index(Layout.readLong(footer, 0), Layout.readInt(footer, 8));
    } catch (RuntimeException e) {
      close();
      throw e;
    }
  }

  public UUID id() {
    return id;
  }

  /** Verifies the checksum of the whole and of each block, and the order and number of entries. */
  public void verify() {
    long entries = 0;
    byte[] last = {};
    try (SortedCursor cursor = cursor(Span.ALL)) {
      for (; cursor.next(); entries++) {
        if (entries > 0 && cursor.compareKeyTo(last, last.length) <= 0) {
          throw damaged("its keys are out of order");
        }
        last = cursor.key();
      }
    }
    if (entries != Layout.readLong(footer, 12)) {
      throw damaged("it has another number of entries than its end says");
    }
    CRC32C crc = new CRC32C();
    long end = length - Layout.FOOTER_LENGTH;
    for (long offset = 0; offset < end; offset += BUFFER_BYTES) {
      crc.update(read(offset, (int) Math.min(BUFFER_BYTES, end - offset)));
    }
    if ((int) crc.getValue() != Layout.readInt(footer, 28)) {
      throw damaged("it fails its checksum");
    }
  }

  /** Opens an ascending cursor over the puts and removals in {@code span}. */
  public SortedCursor cursor(Span span) {
    return new Entries(span);
  }

  @Override
  public void close() {
    try {
      file.close();
    } catch (IOException e) {
      // Nothing was written through it, so nothing is lost.
    }
  }

  private final class Entries extends SortedCursor {
    private final Span span;
    private final DataBlockCursor entry = new DataBlockCursor();
    private int nextIndex;
    private BlockIndex blocks = root;
    private int nextBlock = root.count();
    private long offset;

    Entries(Span span) {
      this.span = span;
      nextIndex = root.search(span.start(), span.start().length);
    }

    @Override
    public boolean next() {
      try {
        do {
          while (entry.next()) {
            if (!span.startsAfter(entry.key, entry.keyLength)) {
              return span.endsAfter(entry.key, entry.keyLength) && show(entry);
            }
          }
        } while (openNextBlock());
        return false;
      } catch (IndexOutOfBoundsException e) {
        throw malformed(offset);
      }
    }

    private boolean openNextBlock() {
      while (nextBlock == blocks.count()) {
        if (nextIndex == root.count()) {
          return false;
        }
        blocks = index(root.offset(nextIndex), root.length(nextIndex));
        nextIndex++;
        nextBlock = blocks.search(span.start(), span.start().length);
      }
      offset = blocks.offset(nextBlock);
      Block block = block(offset, blocks.length(nextBlock));
      nextBlock++;
      entry.open(block.bytes(), block.length());
      return true;
    }

    @Override
    public int valueLength() {
      return entry.valueLength();
    }

    @Override
    public void copyValue(byte[] target, int at) {
      entry.copyValue(target, at);
    }

    @Override
    public void close() {
      entry.close();
      nextIndex = root.count();
      nextBlock = blocks.count();
    }
  }

  private UUID readId() {
    byte[] preamble = read(0, Layout.PREAMBLE_LENGTH);
    int magic = Layout.MAGIC.length;
    int version = Layout.readInt(preamble, magic);
    if (!Arrays.equals(preamble, 0, magic, Layout.MAGIC, 0, magic) || version < Layout.VERSION) {
      throw damaged("it does not start as Alder's files do");
    }
    if (version > Layout.VERSION) {
      throw SortedFileException.refused(
          path,
          "has format version %d, but this release reads up to version %d. Upgrade Alder to the release that wrote it."
              .formatted(version, Layout.VERSION));
    }
    return new UUID(Layout.readLong(preamble, 12), Layout.readLong(preamble, 20));
  }

  private byte[] readFooter() {
    long offset = Math.max(Layout.PREAMBLE_LENGTH, length - Layout.FOOTER_LENGTH);
    byte[] bytes = read(offset, Layout.FOOTER_LENGTH);
    int fields = Layout.FOOTER_FIELDS_LENGTH;
    if (!Arrays.equals(
            bytes,
            fields + Integer.BYTES,
            bytes.length,
            Layout.END_MAGIC,
            0,
            Layout.END_MAGIC.length)
        || Layout.checksum(id, offset, bytes, fields) != Layout.readInt(bytes, fields)) {
      throw damaged("its end is missing or fails its checksum");
    }
    return bytes;
  }

  private BlockIndex index(long offset, int storedLength) {
    Block block = block(offset, storedLength);
    try {
      return new BlockIndex(block.bytes(), block.length());
    } catch (IndexOutOfBoundsException e) {
      throw malformed(offset);
    }
  }

  private Block block(long offset, int storedLength) {
    if (offset < Layout.PREAMBLE_LENGTH
        || storedLength < Layout.BLOCK_TRAILER_LENGTH + Integer.BYTES
        || storedLength > Math.min(Layout.MAX_BLOCK_LENGTH, length - offset)) {
      throw damaged("an index points outside the file");
    }
    byte[] stored = read(offset, storedLength);
    int checked = storedLength - Integer.BYTES;
    if (Layout.checksum(id, offset, stored, checked) != Layout.readInt(stored, checked)) {
      throw damaged("the block at byte " + offset + " fails its checksum");
    }
    int payload = storedLength - Layout.BLOCK_TRAILER_LENGTH;
    if (stored[payload] == Layout.UNCOMPRESSED) {
      return new Block(stored, payload);
    }
    if (stored[payload] != compression.id()) {
      throw SortedFileException.refused(
          path,
          "is compressed with codec "
              + stored[payload]
              + ". Upgrade Alder to the release that wrote it.");
    }
    int expected = Layout.readInt(stored, 0);
    if (expected < 0 || expected > Layout.MAX_BLOCK_LENGTH) {
      throw malformed(offset);
    }
    byte[] unpacked = new byte[expected + Layout.BLOCK_TRAILER_LENGTH];
    int actual;
    try {
      actual = compression.decompress(stored, Integer.BYTES, payload - Integer.BYTES, unpacked);
    } catch (RuntimeException e) {
      actual = -1;
    }
    if (actual != expected) {
      throw malformed(offset);
    }
    return new Block(unpacked, expected);
  }

  private byte[] read(long offset, int count) {
    byte[] bytes = new byte[count];
    try {
      if (offset + count > length) {
        throw new EOFException();
      }
      file.seek(start + offset);
      file.readFully(bytes);
      return bytes;
    } catch (EOFException e) {
      throw damaged("it ends before byte " + (offset + count));
    } catch (IOException e) {
      throw SortedFileException.unreadable(path, e);
    }
  }

  private SortedFileException malformed(long offset) {
    return damaged("the block at byte " + offset + " is malformed");
  }

  private SortedFileException damaged(String what) {
    return SortedFileException.damaged(path, what);
  }
}
