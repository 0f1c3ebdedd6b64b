package io.alderstate.sorted;

/** The hash that filters are built on. It is part of the format, and so can never change. */
public final class KeyHash {
  /** 2^64 divided by the golden ratio. */
  private static final long MULTIPLIER = 0x9E3779B97F4A7C15L;

  private KeyHash() {}

  /** Hashes the first {@code length} bytes of {@code key}. */
  public static long of(byte[] key, int length) {
    long hash = mix(length);
    int at = 0;
    for (; at + Long.BYTES <= length; at += Long.BYTES) {
      hash = mix(hash ^ Layout.readLong(key, at));
    }
    long rest = 0;
    for (; at < length; at++) {
      rest = (rest << Byte.SIZE) | (key[at] & 0xFF);
    }
    return mix(hash ^ rest);
  }

  static long mix(long bits) {
    long mixed = (bits ^ (bits >>> 32)) * MULTIPLIER;
    mixed = (mixed ^ (mixed >>> 29)) * MULTIPLIER;
    return mixed ^ (mixed >>> 32);
  }
}
