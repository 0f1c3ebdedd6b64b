package io.alderstate.inspect;

import io.alderstate.sorted.Compression;
import java.nio.ByteBuffer;
import java.util.Objects;

/**
 * Unpacks LZ4's block format. The hosts bring a library for it, but this jar runs with none.
 *
 * <p>A block is a series of steps. Each has a token, whose halves are two lengths; so many bytes to
 * take as they are; and, in all but the last step, how far back in the output to copy from.
 */
final class Lz4Decoder implements Compression {
  private static final int LENGTH_GOES_ON = 15;
  private static final int SHORTEST_COPY = 4;

  @Override
  public byte id() {
    return LZ4;
  }

  @Override
  public int decompress(byte[] source, int offset, int length, byte[] target) {
    ByteBuffer in = ByteBuffer.wrap(source, offset, length);
    int written = 0;
    while (true) {
      int token = Byte.toUnsignedInt(in.get());
      int literals = length(token >>> 4, in);
      in.get(target, written, literals);
      written += literals;
      if (!in.hasRemaining()) {
        return written;
      }
      int distance = Byte.toUnsignedInt(in.get()) | Byte.toUnsignedInt(in.get()) << 8;
      int from = Objects.checkIndex(written - distance, written);
      int count = length(token & 0xF, in) + SHORTEST_COPY;
      Objects.checkFromIndexSize(written, count, target.length);
      // A byte at a time, since a copy may overlap what it writes.
      for (int i = 0; i < count; i++) {
        target[written++] = target[from + i];
      }
    }
  }

  private static int length(int half, ByteBuffer in) {
    int length = half;
    for (int more = half == LENGTH_GOES_ON ? 0xFF : 0; more == 0xFF; ) {
      more = Byte.toUnsignedInt(in.get());
      length = Math.addExact(length, more);
    }
    return length;
  }

  @Override
  public int maxCompressedLength(int length) {
    throw new UnsupportedOperationException("Inspecting writes nothing");
  }

  @Override
  public int compress(byte[] source, int length, byte[] target, int targetOffset) {
    throw new UnsupportedOperationException("Inspecting writes nothing");
  }
}
