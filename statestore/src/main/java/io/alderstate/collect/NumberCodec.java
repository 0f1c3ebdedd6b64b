package io.alderstate.collect;

import java.nio.ByteBuffer;
import java.util.Comparator;
import org.jspecify.annotations.Nullable;

/** Big-endian with the sign bit flipped, which puts negative numbers first. */
abstract class NumberCodec<T> implements Codec<T> {
  static final Codec<Integer> INTEGERS =
      new NumberCodec<>() {
        @Override
        public byte[] encode(Integer number) {
          return ByteBuffer.allocate(Integer.BYTES).putInt(number ^ Integer.MIN_VALUE).array();
        }

        @Override
        public Integer decode(byte[] bytes) {
          return exactly(Integer.BYTES, bytes).getInt() ^ Integer.MIN_VALUE;
        }
      };

  static final Codec<Long> LONGS =
      new NumberCodec<>() {
        @Override
        public byte[] encode(Long number) {
          return ByteBuffer.allocate(Long.BYTES).putLong(number ^ Long.MIN_VALUE).array();
        }

        @Override
        public Long decode(byte[] bytes) {
          return exactly(Long.BYTES, bytes).getLong() ^ Long.MIN_VALUE;
        }
      };

  @Override
  public final @Nullable Comparator<? super T> comparator() {
    return null;
  }

  private static ByteBuffer exactly(int length, byte[] bytes) {
    if (bytes.length != length) {
      throw new IllegalArgumentException(
          "Expected a number of "
              + length
              + " bytes, but found "
              + bytes.length
              + ". Read the map with the codec that wrote it.");
    }
    return ByteBuffer.wrap(bytes);
  }
}
