package io.alderstate.flink.internal.state;

import java.util.Collection;
import java.util.List;
import org.apache.flink.runtime.state.StateEntry;
import org.apache.flink.runtime.state.internal.InternalKvState;

/**
 * Flink's hook for incremental TTL cleanup, called on each access. Flink would have whole lists and
 * maps deserialized for it; this visitor hands out none, and lets the sweeper read timestamps.
 */
record SweepingVisitor<K, N, V>(TtlSweeper sweeper, int entriesPerAccess)
    implements InternalKvState.StateIncrementalVisitor<K, N, V> {

  @Override
  public boolean hasNext() {
    return true;
  }

  @Override
  public Collection<StateEntry<K, N, V>> nextEntries() {
    sweeper.advance(entriesPerAccess);
    return List.of();
  }

  @Override
  public void remove(StateEntry<K, N, V> entry) {
    throw new IllegalArgumentException("This visitor did not return " + entry + ".");
  }

  @Override
  public void update(StateEntry<K, N, V> entry, V value) {
    throw new IllegalArgumentException("This visitor did not return " + entry + ".");
  }
}
