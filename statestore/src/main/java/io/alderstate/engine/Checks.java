package io.alderstate.engine;

import io.alderstate.OrderedMap;
import java.util.Objects;

/** The checks that every engine makes, so that they fail with the same words. */
public final class Checks {
  private Checks() {}

  /** Checks the lengths of an entry that is about to be written from two buffers. */
  public static void entry(byte[] key, int keyLength, byte[] value, int valueLength) {
    Objects.checkFromIndexSize(0, keyLength, key.length);
    Objects.checkFromIndexSize(0, valueLength, value.length);
    entry(keyLength, valueLength);
  }

  /** Checks the lengths of an entry that is about to be written. */
  public static void entry(int keyLength, int valueLength) {
    if (keyLength > OrderedMap.MAX_KEY_LENGTH) {
      throw new IllegalArgumentException(
          "A key of "
              + keyLength
              + " bytes is over Alder's limit of 1 MiB. Nothing was written."
              + " Use a shorter key, such as a digest of this one.");
    }
    if (valueLength > OrderedMap.MAX_VALUE_LENGTH) {
      throw new IllegalArgumentException(
          "A value of "
              + valueLength
              + " bytes is over Alder's limit of 256 MiB. Nothing was written."
              + " Split the value over several keys.");
    }
  }

  /** Checks that bulk input ascends, given how entry {@code index} compares with the one before. */
  public static void ascending(int comparison, long index) {
    if (comparison <= 0) {
      throw new IllegalArgumentException(
          "A bulk load needs strictly ascending keys, but the key at index "
              + index
              + " is not above the one before it. Nothing was written."
              + " Sort the input as unsigned bytes and drop repeated keys.");
    }
  }

  /** Returns the error for a read of a closed snapshot. */
  public static IllegalStateException snapshotClosed() {
    return new IllegalStateException("This snapshot is closed. Take a new one.");
  }

  /** Checks one structural invariant; {@code claim} says what should hold. */
  public static void invariant(boolean holds, String claim) {
    if (!holds) {
      throw new IllegalStateException("Broken invariant: " + claim);
    }
  }
}
