package io.alderstate.collect;

import java.util.AbstractSet;
import java.util.Comparator;
import java.util.Iterator;
import java.util.Map.Entry;
import java.util.NavigableSet;
import java.util.Spliterator;
import org.jspecify.annotations.Nullable;

/** The keys of a view. */
final class KeySet<K> extends AbstractSet<K> implements NavigableSet<K> {
  private final NavigableView<K, ?> view;

  KeySet(NavigableView<K, ?> view) {
    this.view = view;
  }

  @Override
  public Iterator<K> iterator() {
    return view.iterator(cursor -> view.keys.decode(cursor.key()));
  }

  @Override
  public Iterator<K> descendingIterator() {
    return descendingSet().iterator();
  }

  @Override
  public Spliterator<K> spliterator() {
    return CursorIterator.spliterator(this);
  }

  @Override
  public boolean contains(Object key) {
    return view.containsKey(key);
  }

  @Override
  public boolean remove(Object key) {
    return view.remove(key) != null;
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

  @Override
  public @Nullable Comparator<? super K> comparator() {
    return view.comparator();
  }

  @Override
  public K first() {
    return view.firstKey();
  }

  @Override
  public K last() {
    return view.lastKey();
  }

  @Override
  public @Nullable K lower(K key) {
    return view.lowerKey(key);
  }

  @Override
  public @Nullable K floor(K key) {
    return view.floorKey(key);
  }

  @Override
  public @Nullable K ceiling(K key) {
    return view.ceilingKey(key);
  }

  @Override
  public @Nullable K higher(K key) {
    return view.higherKey(key);
  }

  @Override
  public @Nullable K pollFirst() {
    return keyOf(view.pollFirstEntry());
  }

  @Override
  public @Nullable K pollLast() {
    return keyOf(view.pollLastEntry());
  }

  @Override
  public NavigableSet<K> descendingSet() {
    return view.descendingKeySet();
  }

  @Override
  public NavigableSet<K> subSet(K from, boolean fromInclusive, K to, boolean toInclusive) {
    return view.subMap(from, fromInclusive, to, toInclusive).keySet();
  }

  @Override
  public NavigableSet<K> subSet(K from, K to) {
    return view.subMap(from, to).keySet();
  }

  @Override
  public NavigableSet<K> headSet(K to, boolean inclusive) {
    return view.headMap(to, inclusive).keySet();
  }

  @Override
  public NavigableSet<K> headSet(K to) {
    return view.headMap(to).keySet();
  }

  @Override
  public NavigableSet<K> tailSet(K from, boolean inclusive) {
    return view.tailMap(from, inclusive).keySet();
  }

  @Override
  public NavigableSet<K> tailSet(K from) {
    return view.tailMap(from).keySet();
  }

  private @Nullable K keyOf(@Nullable Entry<K, ?> entry) {
    return entry == null ? null : entry.getKey();
  }
}
