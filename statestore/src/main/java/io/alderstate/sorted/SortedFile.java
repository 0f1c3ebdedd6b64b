package io.alderstate.sorted;

import io.alderstate.Direction;
import io.alderstate.KeyRange;
import io.alderstate.sorted.BlockReader.Block;
import io.alderstate.sorted.FileAccess.Read;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.UUID;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * An open sorted file. Opening reads only its two ends, and it holds only its root index; all else
 * comes through the cache. Any number of threads may read it. Every failure is a {@link
 * SortedFileException}.
 */
public final class SortedFile implements AutoCloseable {
  /** What {@link #find} returns for a key that the file removes. Compare by identity. */
  @SuppressWarnings("MutablePublicArray") // It is empty.
  public static final byte[] REMOVED = new byte[0];

  static final byte[] NO_SPARE = {};

  private static final String NAME_PREFIX = "alder-sorted-";
  private static final int COPY_BUFFER_BYTES = 64 << 10;

  /** The objects of an open file, its path included. */
  private static final int FILE_OVERHEAD = 1024;

  /** Holds a usual block, with the entry that took it past its size. A JDK type leaks no class. */
  private static final ThreadLocal<byte[]> LOOKUP_BUFFER =
      ThreadLocal.withInitial(() -> new byte[2 * SortedFileWriter.BLOCK_BYTES]);

  /** An index block, and the cached data blocks below it. */
  record Index(BlockIndex blocks, BlockCache.Slots<Block> cached) {}

  final BlockReader reader;
  final BlockIndex root;

  private final BlockCache cache;
  private final BlockCache.Slots<Index> indexes;
  private final Span keys;
  private final long entries;
  private final long removals;
  private final int contentChecksum;

  private SortedFile(BlockReader reader, BlockCache cache) {
    this.reader = reader;
    this.cache = cache;
    checkPreamble();
    byte[] footer = readFooter();
    root = readIndex(Layout.readLong(footer, 0), Layout.readInt(footer, 8));
    entries = Layout.readLong(footer, 12);
    removals = Layout.readLong(footer, 20);
    contentChecksum = Layout.readInt(footer, 28);
    indexes = new BlockCache.Slots<>(root.count());
    keys = new Span(root.tail(), KeyRange.successor(root.bound(root.count() - 1)));
  }

  /** Opens the file at {@code path}, which must be the one that was written with {@code id}. */
  public static SortedFile open(Path path, UUID id, FileAccess access) {
    BlockReader reader;
    try {
      reader = new BlockReader(path, id, access);
    } catch (IOException e) {
      throw SortedFileException.unreadable(path, e);
    }
    try {
      return new SortedFile(reader, access.cache);
    } catch (RuntimeException e) {
      reader.close();
      throw e;
    }
  }

  /** Returns the name that the file with {@code id} has wherever it is kept. */
  public static String name(UUID id) {
    return NAME_PREFIX + id;
  }

  /** Returns true for what {@link #name} returns. */
  public static boolean isName(String name) {
    return name.startsWith(NAME_PREFIX);
  }

  public UUID id() {
    return reader.id;
  }

  public Path path() {
    return reader.path;
  }

  public long length() {
    return reader.length;
  }

  /** Returns the keys from the file's first to its last. */
  public Span keys() {
    return keys;
  }

  /** Returns the number of entries, removals included. */
  public long entries() {
    return entries;
  }

  public long removals() {
    return removals;
  }

  /** Returns the heap that the file takes outside the cache. */
  public long heapBytes() {
    return FILE_OVERHEAD + root.heapBytes() + (long) Integer.BYTES * root.count();
  }

  /** Estimates from the root alone how many of the file's bytes belong to {@code span}. */
  public long bytesIn(Span span) {
    byte[] end = span.end();
    int last = root.count() - 1;
    int from = Math.min(last, root.search(span.start(), span.start().length));
    int to = end == null ? last : Math.max(from, Math.min(last, root.search(end, end.length)));
    long start = from == 0 ? 0 : root.offset(from - 1) + root.length(from - 1);
    return (to == last ? length() : root.offset(to) + root.length(to)) - start;
  }

  /** Returns false if the file has neither a value nor a removal for the key. */
  public boolean mightContain(byte[] key, int keyLength, long hash, Read read) {
    int slot = root.search(key, keyLength);
    return slot < root.count() && index(slot, read).blocks.mightContain(hash);
  }

  /** Returns the key's value, {@link #REMOVED}, or null if the file does not have the key. */
  public byte @Nullable [] find(byte[] key, int keyLength, long hash, Read read) {
    int slot = root.search(key, keyLength);
    if (slot == root.count()) {
      return null;
    }
    Index index = index(slot, read);
    if (!index.blocks.mightContain(hash)) {
      return null;
    }
    int position = Math.min(index.blocks.search(key, keyLength), index.blocks.count() - 1);
    // The caller caches the one entry, which is far smaller than its block.
    Block block = data(index, position, read, LOOKUP_BUFFER.get(), null);
    try {
      DataBlockCursor entry = new DataBlockCursor();
      entry.open(block.bytes(), block.length());
      if (!entry.seek(key, keyLength) || entry.compareKeyTo(key, keyLength) != 0) {
        return null;
      }
      return entry.isRemoval() ? REMOVED : entry.value();
    } catch (IndexOutOfBoundsException e) {
      throw reader.malformed(index.blocks.offset(position));
    }
  }

  /** Opens a cursor over the puts and removals in {@code span}. */
  public SortedCursor cursor(Span span, Direction direction, Read read) {
    return new FileCursor(this, span, direction, read);
  }

  /**
   * Copies the file, and verifies every byte on the way. If it is damaged, this throws before the
   * footer is written, so the copy can never be opened.
   */
  public void copyTo(OutputStream out) throws IOException {
    CRC32C crc = new CRC32C();
    byte[] buffer = new byte[COPY_BUFFER_BYTES];
    long end = length() - Layout.FOOTER_LENGTH;
    for (long offset = 0; offset < end; offset += buffer.length) {
      int count = (int) Math.min(buffer.length, end - offset);
      reader.readFully(offset, buffer, count);
      crc.update(buffer, 0, count);
      out.write(buffer, 0, count);
    }
    if ((int) crc.getValue() != contentChecksum) {
      throw reader.damaged("it fails its checksum");
    }
    out.write(readFooter());
  }

  /** Reads the whole file, and throws if any byte of it is damaged. */
  public void verify() {
    try {
      copyTo(OutputStream.nullOutputStream());
    } catch (IOException e) {
      throw SortedFileException.unreadable(path(), e);
    }
  }

  @Override
  public void close() {
    reader.close();
  }

  Index index(int slot, Read read) {
    Index index = indexes.get(slot);
    if (index == null) {
      read.wentToDisk();
      BlockIndex blocks = readIndex(root.offset(slot), root.length(slot));
      if (!blocks.hasFilter()) {
        throw reader.malformed(root.offset(slot));
      }
      index = new Index(blocks, new BlockCache.Slots<>(blocks.count()));
      if (read.fillsCache()) {
        long bytes = blocks.heapBytes() + (long) Integer.BYTES * blocks.count();
        cache.offer(indexes, slot, index, bytes);
      }
    }
    return index;
  }

  /** Returns a data block. One that must be read is cached only if there is no {@code spare}. */
  Block data(
      Index index, int position, Read read, byte @Nullable [] spare, @Nullable ReadAhead ahead) {
    Block block = index.cached.get(position);
    if (block == null) {
      read.wentToDisk();
      long offset = index.blocks.offset(position);
      block =
          reader.read(
              offset, index.blocks.length(position), spare == null ? NO_SPARE : spare, ahead);
      if (spare == null) {
        cache.offer(index.cached, position, block, block.bytes().length);
      }
    }
    return block;
  }

  private BlockIndex readIndex(long offset, int length) {
    Block block = reader.read(offset, length, NO_SPARE, null);
    try {
      return new BlockIndex(block.bytes(), block.length());
    } catch (IndexOutOfBoundsException e) {
      throw reader.malformed(offset);
    }
  }

  private void checkPreamble() {
    byte[] preamble = new byte[Layout.PREAMBLE_LENGTH];
    reader.readFully(0, preamble, preamble.length);
    int magic = Layout.MAGIC.length;
    if (!Arrays.equals(preamble, 0, magic, Layout.MAGIC, 0, magic)) {
      throw reader.damaged("it does not start as Alder's files do");
    }
    int version = Layout.readInt(preamble, magic);
    if (version > Layout.VERSION) {
      throw SortedFileException.refused(
          path(),
          "has format version %d, but this release reads up to version %d. Upgrade Alder to the release that wrote it."
              .formatted(version, Layout.VERSION));
    }
    UUID found = new UUID(Layout.readLong(preamble, 12), Layout.readLong(preamble, 20));
    if (version != Layout.VERSION || !found.equals(id())) {
      throw reader.damaged("it is not the file " + name(id()));
    }
  }

  private byte[] readFooter() {
    byte[] footer = new byte[Layout.FOOTER_LENGTH];
    long offset = Math.max(Layout.PREAMBLE_LENGTH, length() - footer.length);
    reader.readFully(offset, footer, footer.length);
    int fields = Layout.FOOTER_FIELDS_LENGTH;
    int magic = fields + Integer.BYTES;
    if (!Arrays.equals(footer, magic, footer.length, Layout.END_MAGIC, 0, Layout.END_MAGIC.length)
        || Layout.checksum(id(), offset, footer, fields) != Layout.readInt(footer, fields)) {
      throw reader.damaged("its end is missing or fails its checksum");
    }
    return footer;
  }
}
