package io.alderstate.engine;

import io.alderstate.Cursor;
import java.util.function.LongConsumer;

/**
 * The source of a bulk load that wants to know what the load takes. The map's {@code heapBytes()}
 * shows that only at the end, too late to stop it.
 */
public interface MeteredCursor extends Cursor {

  /** Learns the heap that the entries so far, the current one included, will take in the map. */
  void heapSoFar(long bytes);

  /** Returns where a load of {@code source} reports after each entry. */
  static LongConsumer meterOf(Cursor source) {
    return source instanceof MeteredCursor metered ? metered::heapSoFar : bytes -> {};
  }
}
