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

  // The compiler copies these methods into most of their callers, and each use of WORDS costs it
  // far more than the one load that results. So each method has as few uses as it can.

  /** Returns the slice's first eight bytes, padded with zeros. Unequal words order their keys. */
  static long word(byte[] array, int from, int to) {
    int length = to - from;
    if (length <= 0) {
      return 0;
    }
    int at = Math.min(from, array.length - Long.BYTES);
    long word =
        (at < 0 ? bytewise(array) : (long) WORDS.get(array, at)) << (Byte.SIZE * (from - at));
    return word & (-1L << (Byte.SIZE * Math.max(0, Long.BYTES - length)));
  }

  /** Returns an array that is shorter than a word as if zeros came before it. */
  private static long bytewise(byte[] array) {
    long word = 0;
    for (byte next : array) {
      word = word << Byte.SIZE | (next & 0xFF);
    }
    return word;
  }

  static int compare(byte[] a, int aFrom, int aTo, byte[] b, int bFrom, int bTo) {
    int shared = Math.min(aTo - aFrom, bTo - bFrom);
    if (shared > VECTOR_THRESHOLD) {
      return Arrays.compareUnsigned(a, aFrom, aTo, b, bFrom, bTo);
    }
    int order =
        shared < Long.BYTES
            ? Long.compareUnsigned(word(a, aFrom, aFrom + shared), word(b, bFrom, bFrom + shared))
            : compareWords(a, aFrom, b, bFrom, shared);
    return order != 0 ? order : (aTo - aFrom) - (bTo - bFrom);
  }

  /** Compares a word's length or more. The last word overlaps the one before, so none is masked. */
  private static int compareWords(byte[] a, int aFrom, byte[] b, int bFrom, int length) {
    int last = length - Long.BYTES;
    for (int i = 0; ; i = Math.min(i + Long.BYTES, last)) {
      long x = (long) WORDS.get(a, aFrom + i);
      long y = (long) WORDS.get(b, bFrom + i);
      if (x != y || i == last) {
        return Long.compareUnsigned(x, y);
      }
    }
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
