package io.alderstate.engine;

import io.alderstate.Cursor;

/** A cursor whose entry is that of another. */
public abstract class ForwardingCursor implements Cursor {
  protected Cursor source;

  protected ForwardingCursor(Cursor source) {
    this.source = source;
  }

  @Override
  public final int keyLength() {
    return source.keyLength();
  }

  @Override
  public final int valueLength() {
    return source.valueLength();
  }

  @Override
  public final void copyKey(byte[] target, int offset) {
    source.copyKey(target, offset);
  }

  @Override
  public void copyValue(byte[] target, int offset) {
    source.copyValue(target, offset);
  }

  @Override
  public void close() {
    source.close();
  }
}
