package io.alderstate.engine;

import java.util.Iterator;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What an algorithm without snapshots of its own provides: a linearizable dictionary over byte keys
 * in unsigned order. {@code VersionedMap} builds the rest of the contract on it.
 *
 * <p>Key arrays are shared, never copied: neither side changes one. Values are opaque and compared
 * by identity.
 */
public interface Index<V> {

  /** Decides a key's next value from its current one. Null stands for absence in both. */
  @FunctionalInterface
  interface Change<V> {
    @Nullable V apply(@Nullable V current);
  }

  /** Returns the value of {@code key}, or null. */
  @Nullable V get(byte[] key);

  /**
   * Atomically inserts, overwrites or deletes {@code key}, as {@code change} decides. If it returns
   * its argument, nothing is written. It may run any number of times; the last run is the one that
   * took effect.
   *
   * @return the argument of that last run
   */
  @Nullable V update(byte[] key, Change<V> change);

  /**
   * Iterates upwards from {@code start}, inclusive. The iterator is weakly consistent: keys come in
   * strict order, no key that is present throughout is missed, and each value was its key's value
   * at some moment since the iterator was made.
   */
  Iterator<Map.Entry<byte[], V>> ascending(byte[] start);

  /** Like {@link #ascending}, downwards from {@code end}, exclusive; null means from the top. */
  Iterator<Map.Entry<byte[], V>> descending(byte @Nullable [] end);

  /** Estimates the heap that the index's own nodes take per entry, keys and values aside. */
  int bytesPerEntry();

  /** Returns, in constant time, the heap that the index still spends on keys that were deleted. */
  default long bytesOfRemovedKeys() {
    return 0;
  }

  /** Finds {@link #bytesOfRemovedKeys} by a walk. Call it only while no update is under way. */
  default long measureRemovedKeys() {
    return 0;
  }

  /**
   * Verifies the algorithm's invariants. Call it only while no other thread uses the index.
   *
   * @throws IllegalStateException naming the invariant that is broken
   */
  void checkStructure();
}
