package io.alderstate.flink.internal.state;

import io.alderstate.OrderedView;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Collection;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.core.memory.DataInputDeserializer;
import org.apache.flink.core.memory.DataOutputSerializer;
import org.apache.flink.runtime.state.KeyGroupRangeAssignment;
import org.apache.flink.runtime.state.KeyGroupRangeOffsets;
import org.apache.flink.runtime.state.KeyGroupedInternalPriorityQueue;
import org.apache.flink.runtime.state.Keyed;
import org.apache.flink.util.CloseableIterator;
import org.jspecify.annotations.Nullable;

/**
 * One thread's way to the timers of one state. They are keys of the tree, in time order within each
 * key group. No object of the caller's is kept, so callers may reuse theirs.
 */
abstract class TimerSet<T extends Keyed<?>> implements KeyGroupedInternalPriorityQueue<T> {
  private static final byte[] NO_VALUE = {};

  final StateStore store;
  final RegisteredState state;

  private final TypeSerializer<T> serializer;
  private final int prefixLength;
  private final DataOutputSerializer key = new DataOutputSerializer(48);
  private final DataInputDeserializer in = new DataInputDeserializer();

  TimerSet(StateStore store, RegisteredState state, TypeSerializer<T> serializer) {
    this.store = store;
    this.state = state;
    this.serializer = serializer;
    this.prefixLength = store.layout().prefixLength(state.id());
  }

  /** Called after the tree gained {@code entry}. Returns true if the head may have changed. */
  abstract boolean added(int group, DataOutputSerializer entry);

  /** Called after the tree lost {@code entry}. Returns true if the head may have changed. */
  abstract boolean removed(int group, DataOutputSerializer entry);

  @Override
  public final boolean add(T timer) {
    int group = encode(timer);
    // Windows register their timer again for every record, and a lookup is cheaper than a write.
    if (store.tree().read(key.getSharedBuffer(), key.length(), NO_VALUE) != OrderedView.ABSENT) {
      return false;
    }
    store.put(key.getSharedBuffer(), key.length(), NO_VALUE, 0);
    return added(group, key);
  }

  @Override
  public final boolean remove(T timer) {
    int group = encode(timer);
    return store.tree().remove(key.getSharedBuffer(), key.length()) && removed(group, key);
  }

  @Override
  public final void addAll(@Nullable Collection<? extends T> timers) {
    if (timers != null) {
      timers.forEach(this::add);
    }
  }

  @Override
  public final int size() {
    return Math.toIntExact(entries().count());
  }

  @Override
  public final Set<T> getSubsetForKeyGroup(int group) {
    return entries(group).map(this::decode).collect(Collectors.toSet());
  }

  @Override
  public final CloseableIterator<T> iterator() {
    return CloseableIterator.adapterForIterator(entries().map(this::decode).iterator());
  }

  final T decode(byte[] entry) {
    in.setBuffer(entry, prefixLength, entry.length - prefixLength);
    try {
      return serializer.deserialize(in);
    } catch (IOException e) {
      throw new UncheckedIOException("Could not deserialize a timer of " + state.name() + ".", e);
    }
  }

  /** Fills {@link #key} and returns the key group, which is the timer's, not the current key's. */
  private int encode(T timer) {
    int group = KeyGroupRangeAssignment.assignToKeyGroup(timer.getKey(), store.numberOfKeyGroups());
    if (!store.keyGroups().contains(group)) {
      throw KeyGroupRangeOffsets.newIllegalKeyGroupException(group, store.keyGroups());
    }
    store.layout().writePrefix(group, state.id(), key.getSharedBuffer());
    key.setPositionUnsafe(prefixLength);
    try {
      serializer.serialize(timer, key);
    } catch (IOException e) {
      throw new UncheckedIOException("Could not serialize a timer of " + state.name() + ".", e);
    }
    return group;
  }

  private Stream<byte[]> entries() {
    return StreamSupport.stream(store.keyGroups().spliterator(), false).flatMap(this::entries);
  }

  private Stream<byte[]> entries(int group) {
    return EntryBatch.keys(store.tree(), store.layout().range(group, state.id()));
  }
}
