package io.alderstate.kafka.internal.snapshot;

import io.alderstate.Cursor;
import java.io.InterruptedIOException;
import java.io.UncheckedIOException;
import java.util.function.BooleanSupplier;

/** A cursor that fails soon after {@code cancelled} has turned true. */
final class CancellableCursor implements Cursor {
  /** Asking reads the clock. */
  private static final int ROWS_PER_CHECK = 1024;

  private final Cursor source;
  private final BooleanSupplier cancelled;
  private long rows;

  CancellableCursor(Cursor source, BooleanSupplier cancelled) {
    this.source = source;
    this.cancelled = cancelled;
  }

  @Override
  public boolean next() {
    if (++rows % ROWS_PER_CHECK == 0 && cancelled.getAsBoolean()) {
      throw new UncheckedIOException(new InterruptedIOException("The read was cancelled."));
    }
    return source.next();
  }

  @Override
  public int keyLength() {
    return source.keyLength();
  }

  @Override
  public int valueLength() {
    return source.valueLength();
  }

  @Override
  public void copyKey(byte[] target, int offset) {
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
