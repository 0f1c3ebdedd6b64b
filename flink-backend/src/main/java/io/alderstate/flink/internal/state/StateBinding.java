package io.alderstate.flink.internal.state;

import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.jspecify.annotations.Nullable;

/**
 * What ties one state to one thread.
 *
 * @param sweeper null unless expired entries are to be removed in the background
 */
record StateBinding<K, N, V>(
    ObjectCache cache,
    String name,
    int stateId,
    CurrentKey<K> currentKey,
    TypeSerializer<N> namespaceSerializer,
    TypeSerializer<V> valueSerializer,
    @Nullable TtlSweeper sweeper) {

  StateStore store() {
    return cache.store();
  }

  EntryKey<N> newEntryKey() {
    return new EntryKey<>(currentKey, namespaceSerializer, store().layout(), stateId);
  }
}
