package io.alderstate.sorted;

/** A codec for data blocks. A host supplies it, so that this module needs no library. */
public interface Compression {

  /** The id of LZ4's block format. */
  byte LZ4 = 1;

  /** Returns the id that blocks of this codec carry. */
  byte id();

  /** Returns the room that {@link #compress} needs for {@code length} bytes. */
  int maxCompressedLength(int length);

  /** Compresses the first {@code length} bytes of {@code source}, and returns their new length. */
  int compress(byte[] source, int length, byte[] target, int targetOffset);

  /**
   * Decompresses to the start of {@code target}, and returns the length. Throws any unchecked
   * exception if the input is malformed or the output does not fit.
   */
  int decompress(byte[] source, int offset, int length, byte[] target);
}
