package io.alderstate.comparisons.bench;

import io.alderstate.comparisons.launch.ComparisonException;
import java.nio.ByteBuffer;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/**
 * Values that do not compress and follow from an entry's number and version, so that every read can
 * be checked without a copy of the state.
 */
public record Payload(int bytes) {
  /** The parameter that holds a value's length. */
  public static final String PARAM = "valueBytes";

  public Payload {
    if (bytes < Long.BYTES) {
      throw new ComparisonException(PARAM + " is " + bytes + ". Give at least 8.");
    }
  }

  public static Payload of(Cell cell) {
    return new Payload(cell.intParam(PARAM));
  }

  /** Returns key number {@code id}. Neighbouring numbers are far apart in key order. */
  public static long key(long id) {
    return id * 0x9E3779B97F4A7C15L;
  }

  /** Returns the first eight bytes of a value. */
  public static long head(long id, int version) {
    return new SplittableRandom((id << 20) + version).nextLong();
  }

  public byte[] value(long id, int version) {
    long head = head(id, version);
    byte[] value = new byte[bytes];
    new SplittableRandom(head).nextBytes(value);
    return ByteBuffer.wrap(value).putLong(0, head).array();
  }

  /** Checks the length and the head, which costs too little to show in a scan's speed. */
  public void check(byte @Nullable [] found, long id, int version) {
    if (found == null
        || found.length != bytes
        || ByteBuffer.wrap(found).getLong() != head(id, version)) {
      throw new ComparisonException("The store gave a wrong value for entry " + id + ".");
    }
  }
}
