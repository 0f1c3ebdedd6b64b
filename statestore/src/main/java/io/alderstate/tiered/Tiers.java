package io.alderstate.tiered;

import io.alderstate.OrderedMap;
import java.util.List;

/**
 * Where a map's entries are at one moment.
 *
 * @param buffer takes the writes to spilled keys. Each cut that they must notice replaces it.
 * @param rows one cache for each stripe of {@link SpilledKeys}
 */
record Tiers(Residency residency, OrderedMap buffer, Backing backing, List<RowCache> rows) {

  Tiers with(Backing replacement) {
    return new Tiers(residency, buffer, replacement, rows);
  }

  /** Returns the heap of the write buffers, this one and those that wait for their flush. */
  long bufferBytes() {
    long bytes = buffer.heapBytes();
    for (Layer layer : backing.layers) {
      bytes += layer instanceof Layer.Writes writes ? writes.buffer().heapBytes() : 0;
    }
    return bytes;
  }
}
