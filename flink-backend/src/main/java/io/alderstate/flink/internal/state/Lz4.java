package io.alderstate.flink.internal.state;

import io.alderstate.sorted.Compression;
import net.jpountz.lz4.LZ4Factory;

/** LZ4's block format, in pure Java, by the library that Flink brings. */
public enum Lz4 implements Compression {
  INSTANCE;

  /** Loaded on first use, which most jobs never make. */
  private static final class Library {
    static final LZ4Factory SAFE = LZ4Factory.safeInstance();
  }

  @Override
  public byte id() {
    return LZ4;
  }

  @Override
  public int maxCompressedLength(int length) {
    return Library.SAFE.fastCompressor().maxCompressedLength(length);
  }

  @Override
  public int compress(byte[] source, int length, byte[] target, int targetOffset) {
    return Library.SAFE.fastCompressor().compress(source, 0, length, target, targetOffset);
  }

  @Override
  public int decompress(byte[] source, int offset, int length, byte[] target) {
    return Library.SAFE.safeDecompressor().decompress(source, offset, length, target, 0);
  }
}
