package io.alderstate.flink.internal.state;

import java.io.IOException;
import java.io.UncheckedIOException;
import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.api.java.tuple.Tuple2;
import org.apache.flink.queryablestate.client.state.serialization.KvStateSerializer;
import org.apache.flink.runtime.state.internal.InternalKvState;
import org.jspecify.annotations.Nullable;

/** What the five kinds of state share. An instance belongs to one thread. */
abstract class AbstractState<K, N, V> implements InternalKvState<K, N, V> {
  final StateStore store;
  final EntryKey<N> key;

  @Nullable N namespace;

  private final StateBinding<K, N, V> binding;
  private final @Nullable TtlSweeper sweeper;

  AbstractState(StateBinding<K, N, V> binding) {
    this.binding = binding;
    this.store = binding.store();
    this.key = binding.newEntryKey();
    this.sweeper = binding.sweeper();
  }

  /** Removes what the current key holds in the current namespace. */
  abstract void removeCurrent() throws IOException;

  /** Answers a query from another thread, so it must use none of this object's buffers. */
  abstract byte @Nullable [] query(StateBinding<K, N, V> safe, N queried) throws IOException;

  /** Returns this state's part of the cache. */
  abstract CacheTable table();

  /** Follows each write, whether or not that has reached the tree. */
  final void written(long bytes) {
    if (sweeper != null) {
      sweeper.written((int) Math.min(bytes, Integer.MAX_VALUE));
    }
  }

  @Override
  public final void clear() {
    try {
      removeCurrent();
    } catch (IOException e) {
      throw new UncheckedIOException("Could not serialize the namespace " + namespace + ".", e);
    }
  }

  @Override
  public final void setCurrentNamespace(N namespace) {
    this.namespace = namespace;
  }

  @Override
  public final TypeSerializer<K> getKeySerializer() {
    return binding.currentKey().serializer();
  }

  @Override
  public final TypeSerializer<N> getNamespaceSerializer() {
    return binding.namespaceSerializer();
  }

  @Override
  public final TypeSerializer<V> getValueSerializer() {
    return binding.valueSerializer();
  }

  @Override
  public final byte @Nullable [] getSerializedValue(
      byte[] keyAndNamespace,
      TypeSerializer<K> safeKeySerializer,
      TypeSerializer<N> safeNamespaceSerializer,
      TypeSerializer<V> safeValueSerializer)
      throws IOException {
    // Flink's server asks only for states that were declared queryable, for which this is done.
    table().serveQueries();
    Tuple2<K, N> queried =
        KvStateSerializer.deserializeKeyAndNamespace(
            keyAndNamespace, safeKeySerializer, safeNamespaceSerializer);
    CurrentKey<K> queriedKey = binding.currentKey().at(queried.f0, safeKeySerializer);
    return query(
        new StateBinding<>(
            new ObjectCache(store, 0, /* sharesObjects= */ false),
            binding.name(),
            binding.stateId(),
            queriedKey,
            safeNamespaceSerializer,
            safeValueSerializer,
            null),
        queried.f1);
  }

  @Override
  public final StateIncrementalVisitor<K, N, V> getStateIncrementalVisitor(int entriesPerAccess) {
    if (sweeper == null) {
      throw new UnsupportedOperationException("This state has no background cleanup.");
    }
    return new SweepingVisitor<>(sweeper, entriesPerAccess);
  }
}
