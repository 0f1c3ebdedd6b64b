package io.alderstate.comparisons.maps.experiments;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/** Integers as keys, in unsigned order. */
final class Keys {
  private static final VarHandle INT =
      MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.BIG_ENDIAN);

  private Keys() {}

  /** Returns an array that holds the least key. */
  static byte[] newBuffer() {
    return new byte[Integer.BYTES];
  }

  static byte[] write(int key, byte[] buffer) {
    INT.set(buffer, 0, key);
    return buffer;
  }

  static void checkEntry(byte[] key, byte[] value) {
    if ((int) INT.get(key, 0) != (int) INT.get(value, 0)) {
      throw new IllegalStateException("Key " + (int) INT.get(key, 0) + " has another's value");
    }
  }
}
