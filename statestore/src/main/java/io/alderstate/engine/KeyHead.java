package io.alderstate.engine;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/**
 * Eight bytes of a key as one number. A node that keeps it decides most comparisons without the
 * cache miss of reading the key's array.
 *
 * <p>Heads that differ order their keys, by {@link Long#compareUnsigned}. Equal heads decide
 * nothing, since short keys are padded with zeros.
 */
public final class KeyHead {
  private static final VarHandle LONGS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);

  private KeyHead() {}

  /** Returns the first eight bytes of {@code key}. */
  public static long of(byte[] key) {
    return at(key, 0);
  }

  /** Returns the eight bytes of {@code key} from {@code offset} on. */
  public static long at(byte[] key, int offset) {
    int remaining = key.length - offset;
    if (remaining >= Long.BYTES) {
      return (long) LONGS.get(key, offset);
    }
    if (remaining > 0 && key.length >= Long.BYTES) {
      return (long) LONGS.get(key, key.length - Long.BYTES) << (Long.SIZE - Byte.SIZE * remaining);
    }
    long head = 0;
    for (int i = 0; i < remaining; i++) {
      head |= (key[offset + i] & 0xFFL) << (Long.SIZE - Byte.SIZE * (i + 1));
    }
    return head;
  }
}
