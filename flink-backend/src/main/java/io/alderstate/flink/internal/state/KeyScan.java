package io.alderstate.flink.internal.state;

import io.alderstate.Cursor;
import io.alderstate.Direction;
import io.alderstate.KeyRange;
import io.alderstate.Snapshot;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.PrimitiveIterator;
import java.util.Spliterators;
import java.util.function.Consumer;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.api.java.tuple.Tuple2;
import org.apache.flink.core.memory.DataInputDeserializer;
import org.apache.flink.runtime.state.CompositeKeySerializationUtils;
import org.apache.flink.util.IOUtils;
import org.jspecify.annotations.Nullable;

/** Lists the keys of states as they were when the scan began, whatever is written meanwhile. */
final class KeyScan<K> {
  /** A state to scan, with a namespace serializer that only this scan uses. */
  record Source<N>(int stateId, TypeSerializer<N> namespaceSerializer) {}

  private final StateStore store;
  private final CurrentKey<K> template;
  private final TypeSerializer<K> keySerializer;
  private final Snapshot snapshot;
  private final List<Entries<?>> walks = new ArrayList<>();

  KeyScan(StateStore store, CurrentKey<K> template) {
    this.store = store;
    this.template = template;
    this.keySerializer = template.serializer().duplicate();
    this.snapshot = store.tree().snapshot();
  }

  /** Returns each key and namespace of a state once. Closing the stream ends the scan. */
  <N> Stream<Tuple2<K, N>> keysAndNamespaces(String state) {
    Source<N> source = store.states().scanSource(state);
    Stream<Tuple2<K, N>> found =
        source == null ? Stream.empty() : stream(new Entries<>(source, null, List.of()));
    return found.onClose(this::close);
  }

  /** Returns each key that any of the states holds in {@code namespace} once. */
  <N> Stream<K> keys(List<String> states, N namespace) {
    List<Source<N>> earlier = new ArrayList<>();
    Stream<Tuple2<K, N>> found = Stream.empty();
    for (String state : states) {
      Source<N> source = store.states().scanSource(state);
      if (source != null) {
        found =
            Stream.concat(found, stream(new Entries<>(source, namespace, List.copyOf(earlier))));
        earlier.add(source);
      }
    }
    return found.map(entry -> entry.f0).onClose(this::close);
  }

  /** A cursor that was left midway would keep the snapshot's memory and files. */
  private void close() {
    walks.forEach(walk -> IOUtils.closeQuietly(walk.cursor));
    snapshot.close();
  }

  private <N> Stream<Tuple2<K, N>> stream(Entries<N> entries) {
    walks.add(entries);
    return StreamSupport.stream(entries, false);
  }

  private <N> KeyRange entriesOf(Source<N> source, K key, N namespace) throws IOException {
    return new EntryKey<>(
            template.at(key, keySerializer),
            source.namespaceSerializer(),
            store.layout(),
            source.stateId())
        .range(namespace);
  }

  /** Walks one state, key group by key group. */
  private final class Entries<N> extends Spliterators.AbstractSpliterator<Tuple2<K, N>> {
    private final Source<N> source;
    private final @Nullable N onlyNamespace;
    private final List<Source<N>> alreadyListed;
    private final boolean hasLengths;
    private final PrimitiveIterator.OfInt groups;
    private @Nullable Cursor cursor;

    /** The last entry up to its namespace: further chunks and map entries start the same. */
    private byte[] previous = {};

    Entries(Source<N> source, @Nullable N onlyNamespace, List<Source<N>> alreadyListed) {
      super(Long.MAX_VALUE, ORDERED);
      this.source = source;
      this.groups = store.layout().groupsWith(source.stateId(), snapshot).iterator();
      this.onlyNamespace = onlyNamespace;
      this.alreadyListed = alreadyListed;
      this.hasLengths =
          CompositeKeySerializationUtils.isAmbiguousKeyPossible(
              keySerializer, source.namespaceSerializer());
    }

    @Override
    public boolean tryAdvance(Consumer<? super Tuple2<K, N>> action) {
      try {
        for (byte[] entry = nextEntry(); entry != null; entry = nextEntry()) {
          Tuple2<K, N> found = decodeIfNew(entry);
          if (found != null && isWanted(found.f0, found.f1)) {
            action.accept(found);
            return true;
          }
        }
        return false;
      } catch (IOException e) {
        throw new UncheckedIOException("Could not deserialize a key or namespace.", e);
      }
    }

    private byte @Nullable [] nextEntry() {
      while (cursor == null || !cursor.next()) {
        if (!groups.hasNext()) {
          return null;
        }
        KeyRange range = store.layout().range(groups.nextInt(), source.stateId());
        cursor = snapshot.cursor(range, Direction.ASCENDING);
      }
      return cursor.key();
    }

    private @Nullable Tuple2<K, N> decodeIfNew(byte[] entry) throws IOException {
      int shared = previous.length;
      if (shared > 0
          && shared <= entry.length
          && Arrays.equals(entry, 0, shared, previous, 0, shared)) {
        return null;
      }
      DataInputDeserializer in = new DataInputDeserializer(entry);
      in.skipBytesToRead(store.layout().prefixLength(source.stateId()));
      K key = CompositeKeySerializationUtils.readKey(keySerializer, in, hasLengths);
      N namespace =
          CompositeKeySerializationUtils.readNamespace(
              source.namespaceSerializer(), in, hasLengths);
      previous = Arrays.copyOf(entry, in.getPosition());
      return Tuple2.of(key, namespace);
    }

    private boolean isWanted(K key, N namespace) throws IOException {
      if (onlyNamespace != null && !Objects.deepEquals(onlyNamespace, namespace)) {
        return false;
      }
      for (Source<N> other : alreadyListed) {
        if (snapshot.first(entriesOf(other, key, namespace)) != null) {
          return false;
        }
      }
      return true;
    }
  }
}
