package io.alderstate.sorted;

import io.alderstate.engine.Checks;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.UUID;
import java.util.zip.CRC32C;
import java.util.zip.CheckedOutputStream;
import org.jspecify.annotations.Nullable;

/** Writes one sorted file, front to back. It holds a block of each level at a time. */
public final class SortedFileWriter {
  /** What a lookup reads and verifies: one page of the system's cache. */
  public static final int BLOCK_BYTES = 4096;

  /** An index block ends at the first of these limits, which keep it about as small as a page. */
  private static final int BLOCKS_PER_INDEX = 64;

  private static final int KEYS_PER_INDEX = 4096;
  private static final int BYTES_PER_INDEX = 1 << 20;

  private static final int WRITE_BUFFER_BYTES = 64 << 10;

  private final CheckedOutputStream out;
  private final UUID id;
  private final int blockBytes;
  private final @Nullable Compression compression;

  private final DataBlockBuilder data = new DataBlockBuilder();
  private final BlockIndex.Builder index = new BlockIndex.Builder();
  private final BlockIndex.Builder root = new BlockIndex.Builder();
  private final Bytes compressed = new Bytes();
  private final Bytes lastKey = new Bytes();
  private byte[] firstKey = {};
  private long[] hashes = new long[64];
  private int hashCount;

  private long offset;
  private long entries;
  private long removals;

  /**
   * Starts a file on {@code out}, which the caller closes.
   *
   * @param blockBytes {@link #BLOCK_BYTES}, or less for tests; at most 32 KiB
   */
  public SortedFileWriter(
      OutputStream out, UUID id, int blockBytes, @Nullable Compression compression)
      throws IOException {
    this.out =
        new CheckedOutputStream(new BufferedOutputStream(out, WRITE_BUFFER_BYTES), new CRC32C());
    this.id = id;
    this.blockBytes = blockBytes;
    this.compression = compression;
    Bytes preamble = new Bytes();
    preamble.add(Layout.MAGIC);
    preamble.addInt(Layout.VERSION);
    preamble.addLong(id.getMostSignificantBits());
    preamble.addLong(id.getLeastSignificantBits());
    write(preamble);
  }

  /** Adds the entry that the cursor is on. Keys must ascend strictly. */
  public void add(SortedCursor entry) throws IOException {
    byte[] key = entry.keyBuffer();
    int keyLength = entry.keyLength();
    Checks.entry(keyLength, entry.valueLength());
    int common = 0;
    if (entries == 0) {
      firstKey = entry.key();
    } else {
      Checks.ascending(entry.compareKeyTo(lastKey.array, lastKey.length), entries);
      common = Arrays.mismatch(key, 0, keyLength, lastKey.array, 0, lastKey.length);
      // A large value gets a block of its own, so that its neighbours' lookups do not read it.
      if (data.length() >= blockBytes || entry.valueLength() >= blockBytes) {
        finishBlock(boundBefore(key, keyLength, common), /* isLast= */ false);
      }
    }
    data.add(entry, common);
    lastKey.length = common;
    lastKey.add(key, common, keyLength - common);
    if (hashCount == hashes.length) {
      hashes = Arrays.copyOf(hashes, 2 * hashCount);
    }
    hashes[hashCount++] = KeyHash.of(key, keyLength);
    entries++;
    removals += entry.isRemoval() ? 1 : 0;
  }

  /** Returns about how long the file is so far. */
  public long length() {
    return offset + data.length();
  }

  /** Ends the file, which must have an entry, and flushes it. */
  public void finish() throws IOException {
    if (entries == 0) {
      throw new IllegalStateException("A sorted file needs an entry.");
    }
    finishBlock(Arrays.copyOf(lastKey.array, lastKey.length), /* isLast= */ true);
    Bytes footer = new Bytes();
    footer.addLong(offset);
    footer.addInt(writeBlock(root.finish(firstKey), Layout.UNCOMPRESSED));
    footer.addLong(entries);
    footer.addLong(removals);
    footer.addInt((int) out.getChecksum().getValue());
    footer.addInt(Layout.checksum(id, offset, footer.array, footer.length));
    footer.add(Layout.END_MAGIC);
    write(footer);
    out.flush();
  }

  /** Returns a short key that is not below the last one, and is below {@code next}. */
  private byte[] boundBefore(byte[] next, int nextLength, int common) {
    return common + 1 < Math.min(nextLength, lastKey.length)
        ? Arrays.copyOf(next, common + 1)
        : Arrays.copyOf(lastKey.array, lastKey.length);
  }

  private void finishBlock(byte[] bound, boolean isLast) throws IOException {
    long start = offset;
    index.add(start, writeData(data.finish()), bound);
    data.reset();
    if (isLast
        || index.count() == BLOCKS_PER_INDEX
        || hashCount >= KEYS_PER_INDEX
        || index.length() >= BYTES_PER_INDEX) {
      start = offset;
      Bytes payload = index.finish(BloomFilter.build(hashes, hashCount));
      root.add(start, writeBlock(payload, Layout.UNCOMPRESSED), bound);
      hashCount = 0;
    }
  }

  private int writeData(Bytes payload) throws IOException {
    if (compression != null) {
      compressed.length = 0;
      compressed.addInt(payload.length);
      int start = compressed.claim(compression.maxCompressedLength(payload.length));
      compressed.length =
          start + compression.compress(payload.array, payload.length, compressed.array, start);
      // Saving less than an eighth is not worth decompressing at every read.
      if (compressed.length < payload.length - payload.length / 8) {
        return writeBlock(compressed, compression.id());
      }
    }
    return writeBlock(payload, Layout.UNCOMPRESSED);
  }

  private int writeBlock(Bytes payload, byte codec) throws IOException {
    payload.addByte(codec);
    payload.addInt(Layout.checksum(id, offset, payload.array, payload.length));
    write(payload);
    return payload.length;
  }

  private void write(Bytes bytes) throws IOException {
    // The JDK copies each write through native memory, so a large value goes in pieces.
    for (int at = 0; at < bytes.length; at += WRITE_BUFFER_BYTES) {
      out.write(bytes.array, at, Math.min(WRITE_BUFFER_BYTES, bytes.length - at));
    }
    offset += bytes.length;
  }
}
