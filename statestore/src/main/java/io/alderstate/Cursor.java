package io.alderstate;

/**
 * A position in a sequence of entries. It starts before the first entry; the accessors are valid
 * only after {@link #next} has returned true.
 *
 * <p>One thread uses a cursor at a time. A cursor never blocks a writer.
 */
public interface Cursor extends AutoCloseable {

  /** Moves to the next entry. Returns false at the end, and after {@link #close}. */
  boolean next();

  /** Returns the length of the current key. */
  int keyLength();

  /** Returns the length of the current value. */
  int valueLength();

  /** Copies the current key into {@code target}, starting at {@code offset}. */
  void copyKey(byte[] target, int offset);

  /** Copies the current value into {@code target}, starting at {@code offset}. */
  void copyValue(byte[] target, int offset);

  /** Returns a copy of the current key. */
  default byte[] key() {
    byte[] key = new byte[keyLength()];
    copyKey(key, 0);
    return key;
  }

  /** Returns a copy of the current value. */
  default byte[] value() {
    byte[] value = new byte[valueLength()];
    copyValue(value, 0);
    return value;
  }

  /** Releases what the cursor holds. Closing twice does nothing. */
  @Override
  void close();
}
