package io.alderstate.collect;

import static java.util.Objects.requireNonNull;

import java.util.AbstractMap.SimpleEntry;
import java.util.AbstractSet;
import java.util.Iterator;
import java.util.Map.Entry;
import java.util.Objects;
import java.util.Spliterator;
import java.util.function.Predicate;

/** The entries of a view. */
final class EntrySet<K, V> extends AbstractSet<Entry<K, V>> {
  private final MapView<K, V> view;

  EntrySet(MapView<K, V> view) {
    this.view = view;
  }

  @Override
  public Iterator<Entry<K, V>> iterator() {
    return view.iterator(cursor -> new WritingEntry(view.entry(cursor.key(), cursor.value())));
  }

  @Override
  public Spliterator<Entry<K, V>> spliterator() {
    return CursorIterator.spliterator(this);
  }

  @Override
  public boolean contains(Object object) {
    return object instanceof Entry<?, ?> entry
        && entry.getValue() != null
        && Objects.deepEquals(entry.getValue(), view.get(entry.getKey()));
  }

  @Override
  public boolean remove(Object object) {
    return object instanceof Entry<?, ?> entry && view.remove(entry.getKey(), entry.getValue());
  }

  @Override
  public boolean removeIf(Predicate<? super Entry<K, V>> test) {
    return view.removeEntriesIf(requireNonNull(test, "test"));
  }

  @Override
  public int size() {
    return view.size();
  }

  @Override
  public boolean isEmpty() {
    return view.isEmpty();
  }

  @Override
  public void clear() {
    view.clear();
  }

  /** A copy of an entry whose {@code setValue} also puts, like those of a ConcurrentHashMap. */
  private final class WritingEntry extends SimpleEntry<K, V> {
    private static final long serialVersionUID = 1L;

    WritingEntry(Entry<K, V> entry) {
      super(entry);
    }

    @Override
    public V setValue(V value) {
      view.put(getKey(), value);
      return super.setValue(value);
    }
  }
}
