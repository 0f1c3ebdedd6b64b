package io.alderstate.engine;

import io.alderstate.OrderedMap;

/** A map that can verify its own invariants. Every engine's map is one. */
public interface CheckedMap extends OrderedMap {

  /**
   * Verifies order, shape and counts. Call it only while no other thread uses the map.
   *
   * @throws IllegalStateException naming the invariant that is broken
   */
  void checkStructure();
}
