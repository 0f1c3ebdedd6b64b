package io.alderstate.tiered;

import io.alderstate.OrderedMap;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.UUID;

/** How an engine's map holds the writes to spilled keys until a flush, removals included. */
final class WriteBuffer {
  /**
   * Stands for a removal. It is random and never leaves this package, so no value equals it, and
   * values need neither a tag nor the copy that adding one would take.
   */
  private static final byte[] TOMBSTONE = randomBytes();

  static final int TOMBSTONE_LENGTH = TOMBSTONE.length;

  private WriteBuffer() {}

  static void putTombstone(OrderedMap buffer, byte[] key, int keyLength) {
    buffer.put(key, keyLength, TOMBSTONE, TOMBSTONE.length);
  }

  static boolean isTombstone(byte[] value) {
    return Arrays.equals(value, TOMBSTONE);
  }

  private static byte[] randomBytes() {
    UUID random = UUID.randomUUID();
    return ByteBuffer.allocate(2 * Long.BYTES)
        .putLong(random.getMostSignificantBits())
        .putLong(random.getLeastSignificantBits())
        .array();
  }
}
