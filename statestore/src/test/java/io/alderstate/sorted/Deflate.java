package io.alderstate.sorted;

import java.util.zip.DataFormatException;
import java.util.zip.Deflater;
import java.util.zip.Inflater;

/** A codec from the JDK, in the place of the hosts' LZ4. */
public final class Deflate implements Compression {
  @Override
  public byte id() {
    return 100;
  }

  @Override
  public int maxCompressedLength(int length) {
    return length + length / 8 + 64;
  }

  @Override
  public int compress(byte[] source, int length, byte[] target, int targetOffset) {
    Deflater deflater = new Deflater(1);
    try {
      deflater.setInput(source, 0, length);
      deflater.finish();
      return deflater.deflate(target, targetOffset, target.length - targetOffset);
    } finally {
      deflater.end();
    }
  }

  @Override
  public int decompress(byte[] source, int offset, int length, byte[] target) {
    Inflater inflater = new Inflater();
    try {
      inflater.setInput(source, offset, length);
      return inflater.inflate(target);
    } catch (DataFormatException e) {
      throw new IllegalArgumentException(e);
    } finally {
      inflater.end();
    }
  }
}
