package io.alderstate.flink.internal.state;

import java.io.IOException;
import java.util.Collection;
import org.apache.flink.api.common.functions.ReduceFunction;
import org.apache.flink.core.memory.DataOutputSerializer;
import org.jspecify.annotations.Nullable;

/** A state that keeps one entry per key and namespace. */
abstract class SingleEntryState<K, N, V> extends AbstractState<K, N, V> {
  private final ValueTable<V> values;

  SingleEntryState(StateBinding<K, N, V> binding) {
    super(binding);
    this.values = ValueTable.of(binding, binding.valueSerializer(), /* hasNullFlag= */ false);
  }

  final @Nullable V load(@Nullable N from, @Nullable V ifAbsent) throws IOException {
    DataOutputSerializer entryKey = key.of(from);
    return values.get(entryKey.getSharedBuffer(), entryKey.length(), ifAbsent);
  }

  /** Sets the value in a namespace; null removes it. */
  final void save(@Nullable N to, @Nullable V value) throws IOException {
    DataOutputSerializer entryKey = key.of(to);
    if (value == null) {
      values.remove(entryKey.getSharedBuffer(), entryKey.length());
    } else {
      written(values.put(entryKey.getSharedBuffer(), entryKey.length(), value));
    }
  }

  /** Removes the sources and folds them, and then what the target held, into the target. */
  final void merge(N target, @Nullable Collection<N> sources, ReduceFunction<V> combine)
      throws Exception {
    if (sources == null) {
      return;
    }
    V merged = null;
    for (N source : sources) {
      V value = source == null ? null : load(source, null);
      if (value != null) {
        save(source, null);
        merged = merged == null ? value : combine.reduce(merged, value);
      }
    }
    if (merged != null) {
      V held = load(target, null);
      save(target, held == null ? merged : combine.reduce(merged, held));
    }
  }

  @Override
  final CacheTable table() {
    return values;
  }

  @Override
  final void removeCurrent() throws IOException {
    save(namespace, null);
  }

  @Override
  final byte @Nullable [] query(StateBinding<K, N, V> safe, N queried) throws IOException {
    return store.tree().get(safe.newEntryKey().of(queried).getCopyOfBuffer());
  }
}
