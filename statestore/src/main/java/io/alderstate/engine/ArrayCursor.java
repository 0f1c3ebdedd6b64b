package io.alderstate.engine;

import io.alderstate.Cursor;

/** A base for cursors whose current key and value are whole arrays. */
public abstract class ArrayCursor implements Cursor {
  private static final byte[] NOTHING = {};

  private byte[] key = NOTHING;
  private byte[] value = NOTHING;

  /** Makes the arrays, which are not copied, the current entry. Returns true, for {@code next}. */
  protected final boolean moveTo(byte[] key, byte[] value) {
    this.key = key;
    this.value = value;
    return true;
  }

  @Override
  public final int keyLength() {
    return key.length;
  }

  @Override
  public final int valueLength() {
    return value.length;
  }

  @Override
  public final void copyKey(byte[] target, int offset) {
    System.arraycopy(key, 0, target, offset, key.length);
  }

  @Override
  public final void copyValue(byte[] target, int offset) {
    System.arraycopy(value, 0, target, offset, value.length);
  }
}
