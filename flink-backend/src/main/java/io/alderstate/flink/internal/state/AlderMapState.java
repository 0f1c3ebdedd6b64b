package io.alderstate.flink.internal.state;

import static org.apache.flink.util.Preconditions.checkState;

import io.alderstate.Cursor;
import io.alderstate.Direction;
import io.alderstate.KeyRange;
import io.alderstate.OrderedView;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Iterator;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Objects;
import java.util.function.Function;
import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.api.common.typeutils.base.MapSerializer;
import org.apache.flink.core.memory.DataInputDeserializer;
import org.apache.flink.core.memory.DataOutputSerializer;
import org.apache.flink.queryablestate.client.state.serialization.KvStateSerializer;
import org.apache.flink.runtime.state.internal.InternalMapState;
import org.jspecify.annotations.Nullable;

/** Map state from {@code U} to {@code V}: one entry per user key, in the order of its bytes. */
final class AlderMapState<K, N, U, V> extends AbstractState<K, N, Map<U, V>>
    implements InternalMapState<K, N, U, V> {
  private static final byte[] NO_TARGET = {};

  private final TypeSerializer<U> userKeySerializer;
  private final TypeSerializer<V> userValueSerializer;

  AlderMapState(StateBinding<K, N, Map<U, V>> binding) {
    super(binding);
    MapSerializer<U, V> serializer = (MapSerializer<U, V>) binding.valueSerializer();
    this.userKeySerializer = serializer.getKeySerializer();
    this.userValueSerializer = serializer.getValueSerializer();
  }

  @Override
  public @Nullable V get(U userKey) throws IOException {
    DataInputDeserializer value = buffers.read(store.tree(), entryKey(userKey));
    return value == null ? null : decode(value);
  }

  @Override
  public boolean contains(U userKey) throws IOException {
    DataOutputSerializer entryKey = entryKey(userKey);
    return store.tree().read(entryKey.getSharedBuffer(), entryKey.length(), NO_TARGET)
        != OrderedView.ABSENT;
  }

  @Override
  public void put(U userKey, @Nullable V value) throws IOException {
    write(entryKey(userKey), encode(value));
  }

  @Override
  public void putAll(@Nullable Map<U, V> map) throws IOException {
    if (map != null) {
      for (Map.Entry<U, V> entry : map.entrySet()) {
        put(entry.getKey(), entry.getValue());
      }
    }
  }

  @Override
  public void remove(U userKey) throws IOException {
    DataOutputSerializer entryKey = entryKey(userKey);
    store.tree().remove(entryKey.getSharedBuffer(), entryKey.length());
  }

  @Override
  public boolean isEmpty() throws IOException {
    try (Cursor cursor = store.tree().cursor(key.range(namespace), Direction.ASCENDING)) {
      return !cursor.next();
    }
  }

  @Override
  public Iterable<Map.Entry<U, V>> entries() throws IOException {
    return view(entry -> entry);
  }

  @Override
  public Iterable<U> keys() throws IOException {
    return view(Map.Entry::getKey);
  }

  @Override
  public Iterable<V> values() throws IOException {
    return view(Map.Entry::getValue);
  }

  @Override
  public Iterator<Map.Entry<U, V>> iterator() throws IOException {
    return entries().iterator();
  }

  @Override
  void removeCurrent() throws IOException {
    store.tree().removeRange(key.range(namespace));
  }

  @Override
  byte @Nullable [] query(StateBinding<K, N, Map<U, V>> safe, N queried) throws IOException {
    AlderMapState<K, N, U, V> copy = new AlderMapState<>(safe);
    copy.setCurrentNamespace(queried);
    return copy.isEmpty()
        ? null
        : KvStateSerializer.serializeMap(
            copy.entries(), copy.userKeySerializer, copy.userValueSerializer);
  }

  /** The view stays with the key and namespace that are current now. */
  private <T> Iterable<T> view(Function<Map.Entry<U, V>, T> part) throws IOException {
    byte[] prefix = key.of(namespace).getCopyOfBuffer();
    return () -> new MapIterator<>(prefix, part);
  }

  private DataOutputSerializer entryKey(U userKey) throws IOException {
    DataOutputSerializer entryKey = key.of(namespace);
    userKeySerializer.serialize(userKey, entryKey);
    return entryKey;
  }

  private DataOutputSerializer encode(@Nullable V value) throws IOException {
    DataOutputSerializer out = buffers.output();
    out.writeBoolean(value == null);
    if (value != null) {
      userValueSerializer.serialize(value, out);
    }
    return out;
  }

  private @Nullable V decode(DataInputDeserializer value) throws IOException {
    return value.readBoolean() ? null : userValueSerializer.deserialize(value);
  }

  private final class MapIterator<T> implements Iterator<T> {
    private final int prefixLength;
    private final Function<Map.Entry<U, V>, T> part;
    private EntryBatch batch;
    private int next;
    private @Nullable LazyEntry returned;

    MapIterator(byte[] prefix, Function<Map.Entry<U, V>, T> part) {
      this.prefixLength = prefix.length;
      this.part = part;
      this.batch = new EntryBatch(store.tree(), KeyRange.prefix(prefix));
    }

    @Override
    public boolean hasNext() {
      KeyRange rest = batch.rest();
      if (next == batch.size() && rest != null) {
        batch = new EntryBatch(store.tree(), rest);
        next = 0;
      }
      return next < batch.size();
    }

    @Override
    public T next() {
      if (!hasNext()) {
        throw new NoSuchElementException();
      }
      returned = new LazyEntry(batch, next++, prefixLength);
      return part.apply(returned);
    }

    @Override
    public void remove() {
      if (returned == null || returned.removed) {
        throw new IllegalStateException("remove() must follow next(), at most once.");
      }
      store.tree().remove(returned.batch.key(returned.index));
      returned.removed = true;
    }
  }

  /** Deserializes each half on first use, and writes {@link #setValue} through to the tree. */
  private final class LazyEntry implements Map.Entry<U, V> {
    private final EntryBatch batch;
    private final int index;
    private final int prefixLength;
    private @Nullable U userKey;
    private @Nullable V value;
    private boolean hasValue;
    private boolean removed;

    LazyEntry(EntryBatch batch, int index, int prefixLength) {
      this.batch = batch;
      this.index = index;
      this.prefixLength = prefixLength;
    }

    @Override
    public U getKey() {
      if (userKey == null) {
        try {
          userKey = userKeySerializer.deserialize(batch.keyAfter(prefixLength, index, buffers));
        } catch (IOException e) {
          throw new UncheckedIOException("Could not deserialize a key of map state.", e);
        }
      }
      return userKey;
    }

    @Override
    public @Nullable V getValue() {
      if (!hasValue) {
        try {
          value = decode(batch.value(index, buffers));
        } catch (IOException e) {
          throw new UncheckedIOException("Could not deserialize a value of map state.", e);
        }
        hasValue = true;
      }
      return value;
    }

    @Override
    public @Nullable V setValue(@Nullable V update) {
      checkState(!removed, "The entry has been removed.");
      V previous = getValue();
      byte[] entryKey = batch.key(index);
      try {
        DataOutputSerializer out = encode(update);
        store.put(entryKey, entryKey.length, out.getSharedBuffer(), out.length());
      } catch (IOException e) {
        throw new UncheckedIOException("Could not serialize a value of map state.", e);
      }
      value = update;
      return previous;
    }

    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Map.Entry<?, ?> entry
          && Objects.equals(getKey(), entry.getKey())
          && Objects.equals(getValue(), entry.getValue());
    }

    @Override
    public int hashCode() {
      return Objects.hashCode(getKey()) ^ Objects.hashCode(getValue());
    }

    @Override
    public String toString() {
      return getKey() + "=" + getValue();
    }
  }
}
