package io.alderstate.sorted;

import io.alderstate.ChangeCursor;
import io.alderstate.Cursor;
import java.util.Arrays;

/** A cursor over puts and removals that keeps its key in a buffer, so merging copies nothing. */
public abstract class SortedCursor implements ChangeCursor {
  private static final byte[] NO_KEY = {};

  /** Holds the current key in its first {@link #keyLength} bytes. */
  protected byte[] key = NO_KEY;

  protected int keyLength;
  protected boolean removal;

  /** Returns an array that starts with the current key, until the cursor moves. */
  public final byte[] keyBuffer() {
    return key;
  }

  @Override
  public final int keyLength() {
    return keyLength;
  }

  @Override
  public final void copyKey(byte[] target, int offset) {
    System.arraycopy(key, 0, target, offset, keyLength);
  }

  @Override
  public final boolean isRemoval() {
    return removal;
  }

  public final int compareKeyTo(byte[] other, int otherLength) {
    return Arrays.compareUnsigned(key, 0, keyLength, other, 0, otherLength);
  }

  /** Shows the entry that {@code source} is on. Returns true, for {@code next}. */
  protected final boolean show(SortedCursor source) {
    key = source.key;
    keyLength = source.keyLength;
    removal = source.removal;
    return true;
  }

  /** Copies the key that {@code source} is on. A cursor uses either this or {@link #show}. */
  protected final void copyKeyOf(Cursor source) {
    resizeKey(source.keyLength());
    source.copyKey(key, 0);
  }

  /** Sets the key's length, and keeps its bytes. */
  protected final void resizeKey(int length) {
    if (length > key.length) {
      key = Arrays.copyOf(key, length + 2 * Long.BYTES);
    }
    keyLength = length;
  }
}
