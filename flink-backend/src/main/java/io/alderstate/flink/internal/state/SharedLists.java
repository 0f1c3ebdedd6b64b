package io.alderstate.flink.internal.state;

import static java.util.Objects.requireNonNull;
import static org.apache.flink.util.Preconditions.checkNotNull;

import io.alderstate.engine.HeapLayout;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.core.memory.DataOutputSerializer;
import org.jspecify.annotations.Nullable;

/**
 * Lists that the job shares with the cache, as on {@code hashmap}: it may change an element, or
 * remove one through the iterator. Only a read loads a list, so that an append to a long one stays
 * cheap. A list that the job may hold is replaced, and never emptied.
 */
final class SharedLists<T> extends ListTable<T> {
  /** What an entry's elements are. */
  private enum Part {
    /** Those that follow what the tree has. */
    TAIL,
    /** All. What the tree has is out of date. */
    WHOLE,
    /** All, and the tree has none. */
    NEW
  }

  private static final class Entry<T> extends CacheEntry {
    List<T> elements = new ArrayList<>();
    Part part = Part.TAIL;

    Entry(CacheTable table, byte[] key) {
      super(table, key);
    }
  }

  /** The serialized size of an element, as last seen. */
  private long elementBytes = Long.BYTES;

  private boolean isMeasured;

  SharedLists(ObjectCache cache, String name, TypeSerializer<T> serializer) {
    super(cache, name, serializer);
  }

  @Override
  @Nullable List<T> get(DataOutputSerializer key) throws IOException {
    Entry<T> entry = pin(key);
    loadWhole(entry);
    return entry.elements.isEmpty() ? null : entry.elements;
  }

  @Override
  long add(DataOutputSerializer key, T value) {
    Entry<T> entry = pin(key);
    entry.elements.add(value);
    return changed(entry, 1);
  }

  @Override
  long addAll(DataOutputSerializer key, List<T> values) {
    List<T> added = checkedCopy(values);
    Entry<T> entry = pin(key);
    entry.elements.addAll(added);
    return changed(entry, added.size());
  }

  @Override
  long update(DataOutputSerializer key, List<T> values) {
    List<T> elements = checkedCopy(values);
    Entry<T> entry = pin(key);
    entry.elements = elements;
    entry.part = entry.part == Part.NEW ? Part.NEW : Part.WHOLE;
    return changed(entry, elements.size());
  }

  @Override
  void clear(DataOutputSerializer key) throws IOException {
    store.checkOpen();
    Entry<T> entry = typed(find(key));
    if (entry == null || entry.part != Part.NEW) {
      stored(key).clear();
    }
    if (entry != null) {
      entry.elements = new ArrayList<>();
      entry.part = Part.NEW;
      cache.resize(entry, 0);
      cache.cleared(entry);
    }
  }

  @Override
  long move(DataOutputSerializer source, DataOutputSerializer target) throws IOException {
    List<T> moved = get(source);
    if (moved == null) {
      return 0;
    }
    clear(source);
    return addAll(target, moved);
  }

  @Override
  void save(CacheEntry saved) throws IOException {
    Entry<T> entry = requireNonNull(typed(saved));
    if (entry.pinned) {
      loadWhole(entry); // It will be saved again, and a tail can be appended only once.
    }
    if (entry.elements.isEmpty()) {
      if (entry.part == Part.WHOLE) {
        stored(entry).clear();
        entry.part = Part.NEW;
      }
      return;
    }
    StoredList<T> list = stored(entry);
    long bytes =
        entry.part == Part.WHOLE ? list.replace(entry.elements) : list.append(entry.elements);
    elementBytes = bytes / entry.elements.size();
    isMeasured = true;
    if (entry.pinned) {
      entry.part = Part.WHOLE;
    } else {
      entry.elements = new ArrayList<>();
      entry.part = Part.TAIL;
    }
    measure(entry);
  }

  /** A list's size follows from its length, so once in a while will do. */
  @Override
  boolean isDueForMeasuring(CacheEntry entry) {
    return !isMeasured || (++entry.uses & 1023) == 0;
  }

  private Entry<T> pin(DataOutputSerializer key) {
    Entry<T> entry = typed(lookUp(key));
    if (entry == null) {
      entry = new Entry<>(this, Arrays.copyOf(key.getSharedBuffer(), key.length()));
      entry.temporary = !admits(key.length());
      cache.add(entry);
    }
    cache.pin(entry);
    return entry;
  }

  private void loadWhole(Entry<T> entry) throws IOException {
    if (entry.part == Part.TAIL) {
      List<T> whole = new ArrayList<>();
      long bytes = stored(entry).readInto(whole);
      entry.part = whole.isEmpty() ? Part.NEW : Part.WHOLE;
      if (!whole.isEmpty()) {
        elementBytes = bytes / whole.size();
        isMeasured = true;
      }
      whole.addAll(entry.elements);
      entry.elements = whole;
      measure(entry);
    }
  }

  private long changed(Entry<T> entry, int elements) {
    measure(entry);
    if (isQueried()) {
      cache.writeBack(entry);
    }
    return elements * elementBytes;
  }

  private void measure(Entry<T> entry) {
    long each = HeapLayout.REFERENCE + SharedValues.HEAP_PER_BYTE * elementBytes;
    cache.resize(entry, entry.elements.size() * each);
  }

  private List<T> checkedCopy(List<T> values) {
    List<T> copy = new ArrayList<>(values);
    copy.forEach(value -> checkNotNull(value, StoredList.NO_NULL));
    return copy;
  }

  @SuppressWarnings("unchecked") // This table makes no other entries.
  private @Nullable Entry<T> typed(@Nullable CacheEntry entry) {
    return (Entry<T>) entry;
  }
}
