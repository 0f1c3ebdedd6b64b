package io.alderstate.flink.internal.state;

import java.io.IOException;
import java.util.Collection;
import org.apache.flink.api.common.functions.ReduceFunction;
import org.apache.flink.runtime.state.internal.InternalReducingState;
import org.jspecify.annotations.Nullable;

/** Reducing state. */
final class AlderReducingState<K, N, V> extends SingleEntryState<K, N, V>
    implements InternalReducingState<K, N, V> {
  private final ReduceFunction<V> function;

  AlderReducingState(StateBinding<K, N, V> binding, ReduceFunction<V> function) {
    super(binding);
    this.function = function;
  }

  @Override
  public @Nullable V get() throws IOException {
    return getInternal();
  }

  @Override
  public void add(V value) throws Exception {
    V held = getInternal();
    updateInternal(held == null ? value : function.reduce(held, value));
  }

  @Override
  public @Nullable V getInternal() throws IOException {
    return load(namespace, null);
  }

  @Override
  public void updateInternal(@Nullable V value) throws IOException {
    save(namespace, value);
  }

  @Override
  public void mergeNamespaces(N target, @Nullable Collection<N> sources) throws Exception {
    merge(target, sources, function);
  }
}
