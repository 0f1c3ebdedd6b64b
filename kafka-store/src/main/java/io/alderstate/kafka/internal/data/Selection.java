package io.alderstate.kafka.internal.data;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Which windows or sessions a scan returns. Bounds are inclusive, and a null key bound is open. */
@SuppressWarnings("ArrayRecordComponent") // Carries arrays one way and is never compared.
public record Selection(
    byte @Nullable [] firstKey,
    byte @Nullable [] lastKey,
    long fromTime,
    long toTime,
    long maxTail) {

  boolean isOneKey() {
    return firstKey != null && Arrays.equals(firstKey, lastKey);
  }

  boolean isEveryKey() {
    return firstKey == null && lastKey == null;
  }

  Selection within(long from, long to) {
    return new Selection(
        firstKey, lastKey, Math.max(fromTime, from), Math.min(toTime, to), maxTail);
  }
}
