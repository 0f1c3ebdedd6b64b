package io.alderstate.flink.internal.state;

import static org.apache.flink.util.Preconditions.checkNotNull;

import java.io.IOException;
import java.util.Collection;
import java.util.List;
import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.api.common.typeutils.base.ListSerializer;
import org.apache.flink.core.memory.DataOutputSerializer;
import org.apache.flink.runtime.state.internal.InternalListState;
import org.jspecify.annotations.Nullable;

/** List state. */
final class AlderListState<K, N, T> extends AbstractState<K, N, List<T>>
    implements InternalListState<K, N, T> {
  private final ListTable<T> lists;

  /** A merge needs two keys at once. */
  private final EntryKey<N> sourceKey;

  AlderListState(StateBinding<K, N, List<T>> binding) {
    super(binding);
    this.lists = ListTable.of(binding, elementSerializer(binding));
    this.sourceKey = binding.newEntryKey();
  }

  @Override
  public @Nullable Iterable<T> get() throws IOException {
    return getInternal();
  }

  @Override
  public @Nullable List<T> getInternal() throws IOException {
    return lists.get(key.of(namespace));
  }

  @Override
  public void add(T value) throws IOException {
    checkNotNull(value, StoredList.NO_NULL);
    written(lists.add(key.of(namespace), value));
  }

  @Override
  public void addAll(List<T> values) throws IOException {
    checkNotNull(values, "List of values to add cannot be null.");
    if (!values.isEmpty()) {
      written(lists.addAll(key.of(namespace), values));
    }
  }

  @Override
  public void update(List<T> values) throws IOException {
    updateInternal(values);
  }

  @Override
  public void updateInternal(List<T> values) throws IOException {
    checkNotNull(values, "List of values to update cannot be null.");
    if (values.isEmpty()) {
      removeCurrent();
    } else {
      written(lists.update(key.of(namespace), values));
    }
  }

  @Override
  public void mergeNamespaces(N target, @Nullable Collection<N> sources) throws IOException {
    if (sources == null) {
      return;
    }
    for (N source : sources) {
      if (source != null) {
        written(lists.move(sourceKey.of(source), key.of(target)));
      }
    }
  }

  @Override
  CacheTable table() {
    return lists;
  }

  @Override
  void removeCurrent() throws IOException {
    lists.clear(key.of(namespace));
  }

  @Override
  byte @Nullable [] query(StateBinding<K, N, List<T>> safe, N queried) throws IOException {
    DataOutputSerializer listKey = safe.newEntryKey().of(queried);
    return new StoredList<>(store, elementSerializer(safe))
        .at(listKey.getSharedBuffer(), listKey.length())
        .joined();
  }

  private static <T> TypeSerializer<T> elementSerializer(StateBinding<?, ?, List<T>> binding) {
    return ((ListSerializer<T>) binding.valueSerializer()).getElementSerializer();
  }
}
