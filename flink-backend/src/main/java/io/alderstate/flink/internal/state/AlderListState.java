package io.alderstate.flink.internal.state;

import static org.apache.flink.util.Preconditions.checkNotNull;

import io.alderstate.Cursor;
import io.alderstate.Direction;
import io.alderstate.KeyRange;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.api.common.typeutils.base.ListSerializer;
import org.apache.flink.core.memory.DataInputDeserializer;
import org.apache.flink.core.memory.DataOutputSerializer;
import org.apache.flink.runtime.state.internal.InternalListState;
import org.jspecify.annotations.Nullable;

/** List state, stored as {@link ListChunks}. It caches nothing about a list between calls. */
final class AlderListState<K, N, T> extends AbstractState<K, N, List<T>>
    implements InternalListState<K, N, T> {
  private final TypeSerializer<T> serializer;

  AlderListState(StateBinding<K, N, List<T>> binding) {
    super(binding);
    this.serializer = ((ListSerializer<T>) binding.valueSerializer()).getElementSerializer();
  }

  @Override
  public @Nullable Iterable<T> get() throws IOException {
    return getInternal();
  }

  @Override
  public @Nullable List<T> getInternal() throws IOException {
    DataInputDeserializer sole = readSole(namespace);
    if (sole != null) {
      return decode(sole, new ArrayList<>());
    }
    List<T> elements = new ArrayList<>();
    try (Cursor chunks = store.tree().cursor(key.range(namespace), Direction.ASCENDING)) {
      while (chunks.next()) {
        decode(buffers.read(chunks), elements);
      }
    }
    return elements.isEmpty() ? null : elements;
  }

  @Override
  public void add(T value) throws IOException {
    checkNotNull(value, "You cannot add null to a ListState.");
    DataOutputSerializer out = buffers.output();
    long number = openLastChunk(namespace, out);
    serializer.serialize(value, out);
    write(chunkKey(namespace, number), out);
  }

  @Override
  public void addAll(List<T> values) throws IOException {
    checkNotNull(values, "List of values to add cannot be null.");
    if (!values.isEmpty()) {
      DataOutputSerializer out = buffers.output();
      writeChunks(openLastChunk(namespace, out), out, values);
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
      return;
    }
    boolean hadOnlySole = readSole(namespace) != null;
    long last = writeChunks(ListChunks.SOLE, buffers.output(), values);
    if (!hadOnlySole) {
      byte[] firstStale = chunkKey(namespace, last + 1).getCopyOfBuffer();
      store.tree().removeRange(KeyRange.of(firstStale, key.range(namespace).end()));
    }
  }

  @Override
  public void mergeNamespaces(N target, @Nullable Collection<N> sources) throws IOException {
    if (sources == null) {
      return;
    }
    for (N source : sources) {
      if (source != null) {
        KeyRange list = key.range(source);
        List<byte[]> chunks = chunks(list);
        store.tree().removeRange(list);
        for (byte[] chunk : chunks) {
          DataOutputSerializer out = buffers.output();
          long number = openLastChunk(target, out);
          out.write(chunk);
          write(chunkKey(target, number), out);
        }
      }
    }
  }

  @Override
  void removeCurrent() throws IOException {
    if (!removeSole(namespace)) {
      store.tree().removeRange(key.range(namespace));
    }
  }

  @Override
  byte @Nullable [] query(StateBinding<K, N, List<T>> safe, N queried) throws IOException {
    DataOutputSerializer joined = new DataOutputSerializer(ListChunks.OPEN_BYTES);
    for (byte[] chunk : chunks(safe.newEntryKey().range(queried))) {
      joined.write(chunk);
      joined.write(ListChunks.DELIMITER);
    }
    int length = joined.length();
    return length == 0 ? null : Arrays.copyOf(joined.getSharedBuffer(), length - 1);
  }

  /**
   * Returns the number of the chunk that takes the next element. If that chunk exists, {@code out}
   * receives its elements and a delimiter.
   */
  private long openLastChunk(@Nullable N of, DataOutputSerializer out) throws IOException {
    DataInputDeserializer sole = readSole(of);
    if (sole != null) {
      buffers.copyUnread(out);
      if (out.length() < ListChunks.OPEN_BYTES) {
        out.write(ListChunks.DELIMITER);
        return ListChunks.SOLE;
      }
      write(chunkKey(of, 1), out);
      removeSole(of);
      out.clear();
      return 2;
    }
    try (Cursor last = store.tree().cursor(key.range(of), Direction.DESCENDING)) {
      if (!last.next()) {
        return ListChunks.SOLE;
      }
      long number = ListChunks.number(last.key());
      if (last.valueLength() >= ListChunks.OPEN_BYTES) {
        return number + 1;
      }
      out.write(buffers.copy(last), 0, last.valueLength());
      out.write(ListChunks.DELIMITER);
      return number;
    }
  }

  /**
   * Writes what {@code out} holds and then {@code values}, from chunk {@code first} on, and returns
   * the last number used. All is serialized first, so a bad element leaves the list as it was.
   */
  private long writeChunks(long first, DataOutputSerializer out, List<T> values)
      throws IOException {
    List<byte[]> full = new ArrayList<>();
    boolean follows = false;
    for (T value : values) {
      checkNotNull(value, "You cannot add null to a ListState.");
      if (out.length() >= ListChunks.FULL_BYTES) {
        full.add(out.getCopyOfBuffer());
        out.clear();
      } else if (follows) {
        out.write(ListChunks.DELIMITER);
      }
      serializer.serialize(value, out);
      follows = true;
    }
    long number = first;
    if (first == ListChunks.SOLE && !full.isEmpty()) {
      removeSole(namespace);
      number = 1;
    }
    for (byte[] chunk : full) {
      write(chunkKey(namespace, number++), chunk, chunk.length);
    }
    write(chunkKey(namespace, number), out);
    return number;
  }

  private List<T> decode(DataInputDeserializer chunk, List<T> elements) throws IOException {
    do {
      elements.add(serializer.deserialize(chunk));
    } while (ListChunks.skipDelimiter(chunk));
    return elements;
  }

  private @Nullable DataInputDeserializer readSole(@Nullable N of) throws IOException {
    return buffers.read(store.tree(), chunkKey(of, ListChunks.SOLE));
  }

  private boolean removeSole(@Nullable N of) throws IOException {
    DataOutputSerializer sole = chunkKey(of, ListChunks.SOLE);
    return store.tree().remove(sole.getSharedBuffer(), sole.length());
  }

  private DataOutputSerializer chunkKey(@Nullable N of, long number) throws IOException {
    DataOutputSerializer chunkKey = key.of(of);
    ListChunks.writeNumber(number, chunkKey);
    return chunkKey;
  }

  private List<byte[]> chunks(KeyRange list) {
    List<byte[]> chunks = new ArrayList<>();
    try (Cursor cursor = store.tree().cursor(list, Direction.ASCENDING)) {
      while (cursor.next()) {
        chunks.add(cursor.value());
      }
    }
    return chunks;
  }
}
