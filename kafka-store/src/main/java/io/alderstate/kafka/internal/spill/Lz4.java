package io.alderstate.kafka.internal.spill;

import io.alderstate.sorted.Compression;
import net.jpountz.lz4.LZ4Compressor;
import net.jpountz.lz4.LZ4Factory;
import net.jpountz.lz4.LZ4SafeDecompressor;

/** LZ4's block format in pure Java, from the library that Kafka's clients bring. */
public final class Lz4 implements Compression {
  public static final Compression CODEC = new Lz4();

  /** Loaded at the first compressed block, so an application without any may exclude the jar. */
  private static final class Library {
    static final LZ4Compressor COMPRESSOR = LZ4Factory.safeInstance().fastCompressor();
    static final LZ4SafeDecompressor DECOMPRESSOR = LZ4Factory.safeInstance().safeDecompressor();
  }

  private Lz4() {}

  @Override
  public byte id() {
    return LZ4;
  }

  @Override
  public int maxCompressedLength(int length) {
    return Library.COMPRESSOR.maxCompressedLength(length);
  }

  @Override
  public int compress(byte[] source, int length, byte[] target, int targetOffset) {
    return Library.COMPRESSOR.compress(source, 0, length, target, targetOffset);
  }

  @Override
  public int decompress(byte[] source, int offset, int length, byte[] target) {
    return Library.DECOMPRESSOR.decompress(source, offset, length, target, 0);
  }
}
