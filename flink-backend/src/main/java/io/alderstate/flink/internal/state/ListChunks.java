package io.alderstate.flink.internal.state;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.core.memory.DataInputDeserializer;
import org.apache.flink.core.memory.DataOutputSerializer;

/**
 * A list is a run of chunks, each one entry holding one or more whole elements. An append rewrites
 * at most the last chunk, so neither its cost nor the next checkpoint's grows with the list.
 *
 * <p>Most lists have one chunk. It has the number {@link #SOLE}, and longer lists count from 1. So
 * one lookup that finds that chunk has found the whole list, which is cheaper than a scan.
 *
 * <p>The chunk number ends the entry's key. Below 255 it is one byte; otherwise it is eight bytes
 * between two bytes of 255. So numbers sort in order, and can be read from the end of a key.
 */
public final class ListChunks {
  /** Separates elements, as in a canonical savepoint. */
  public static final int DELIMITER = ',';

  /** The number of a chunk that has no others beside it. */
  public static final long SOLE = 0;

  /** A chunk shorter than this takes the next append: the most that an append copies. */
  static final int OPEN_BYTES = 256;

  /** A bulk write starts a new chunk at the first element boundary past this length. */
  static final int FULL_BYTES = 16 << 10;

  private static final int WIDE = 0xFF;
  private static final int WIDE_BYTES = Long.BYTES + 2;

  private ListChunks() {}

  /** Returns {@code key} without its chunk number: the part that all chunks of a list share. */
  public static byte[] listKey(byte[] key) {
    boolean wide = (key[key.length - 1] & 0xFF) == WIDE;
    return Arrays.copyOf(key, key.length - (wide ? WIDE_BYTES : 1));
  }

  /** Returns the key of a list's chunk. */
  public static byte[] chunkKey(byte[] listKey, long number) throws IOException {
    DataOutputSerializer key = new DataOutputSerializer(listKey.length + WIDE_BYTES);
    key.write(listKey);
    writeNumber(number, key);
    return key.getCopyOfBuffer();
  }

  /** Cuts joined elements into chunks. */
  public static List<byte[]> split(byte[] joined, TypeSerializer<?> element) throws IOException {
    List<byte[]> chunks = new ArrayList<>();
    DataInputDeserializer in = new DataInputDeserializer(joined);
    int start = 0;
    do {
      element.deserialize(in);
      if (in.available() == 0 || in.getPosition() - start >= FULL_BYTES) {
        chunks.add(Arrays.copyOfRange(joined, start, in.getPosition()));
        start = in.getPosition() + 1;
      }
    } while (skipDelimiter(in));
    return chunks;
  }

  /** Call after reading an element. Returns false at the end of the chunk. */
  static boolean skipDelimiter(DataInputDeserializer in) throws IOException {
    return in.available() > 0 && in.skipBytes(1) == 1;
  }

  static void writeNumber(long number, DataOutputSerializer key) throws IOException {
    if (number < WIDE) {
      key.write((int) number);
    } else {
      key.write(WIDE);
      key.writeLong(number);
      key.write(WIDE);
    }
  }

  static long number(byte[] key) {
    int last = key[key.length - 1] & 0xFF;
    return last < WIDE ? last : ByteBuffer.wrap(key).getLong(key.length - 1 - Long.BYTES);
  }
}
