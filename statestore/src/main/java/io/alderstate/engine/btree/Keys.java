package io.alderstate.engine.btree;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;

/** Reads keys eight bytes at a time. A key is the slice {@code [from, to)} of some array. */
final class Keys {
  private static final VarHandle WORDS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);

  /** Above this length the JDK's vector comparison repays the cost of calling it. */
  private static final int VECTOR_THRESHOLD = 64;

  /** 2^64 divided by the golden ratio: multiplying by it carries every bit into the top byte. */
  private static final long MIXER = 0x9E3779B97F4A7C15L;

  private Keys() {}

  /** Returns the slice's first eight bytes, padded with zeros. Unequal words order their keys. */
  static long word(byte[] array, int from, int to) {
    int length = to - from;
    if (length >= Long.BYTES) {
      return (long) WORDS.get(array, from);
    }
    if (length <= 0) {
      return 0;
    }
    if (array.length - from >= Long.BYTES) {
      return (long) WORDS.get(array, from) & ~(-1L >>> (Byte.SIZE * length));
    }
    long tail = to >= Long.BYTES ? (long) WORDS.get(array, to - Long.BYTES) : bytewise(array, to);
    return tail << (Byte.SIZE * (Long.BYTES - length));
  }

  private static long bytewise(byte[] array, int to) {
    long word = 0;
    for (int i = 0; i < to; i++) {
      word = word << Byte.SIZE | (array[i] & 0xFF);
    }
    return word;
  }

  static int compare(byte[] a, int aFrom, int aTo, byte[] b, int bFrom, int bTo) {
    int shared = Math.min(aTo - aFrom, bTo - bFrom);
    if (shared > VECTOR_THRESHOLD) {
      return Arrays.compareUnsigned(a, aFrom, aTo, b, bFrom, bTo);
    }
    // Whole words, then one more that ends with the shared part and may overlap the one before.
    int last = Math.max(shared - Long.BYTES, 0);
    int i = 0;
    long x = word(a, aFrom, aFrom + shared);
    long y = word(b, bFrom, bFrom + shared);
    while (x == y && i < last) {
      i = Math.min(i + Long.BYTES, last);
      x = (long) WORDS.get(a, aFrom + i);
      y = (long) WORDS.get(b, bFrom + i);
    }
    return x != y ? Long.compareUnsigned(x, y) : (aTo - aFrom) - (bTo - bFrom);
  }

  /** Returns a one-byte hash of the key. */
  static byte fingerprint(byte[] array, int from, int to) {
    int last = to - Long.BYTES;
    long hash = (word(array, from, to) ^ (to - from)) * MIXER;
    for (int i = from; i < last; ) {
      i = Math.min(i + Long.BYTES, last);
      hash = (hash ^ (long) WORDS.get(array, i)) * MIXER;
    }
    return (byte) (hash >>> (Long.SIZE - Byte.SIZE));
  }
}
