package io.alderstate.collect;

import static io.alderstate.Direction.ASCENDING;
import static io.alderstate.Direction.DESCENDING;

import io.alderstate.Direction;
import io.alderstate.KeyRange;
import io.alderstate.OrderedMap;
import java.util.Collections;
import java.util.Comparator;
import java.util.NavigableSet;
import java.util.NoSuchElementException;
import java.util.concurrent.ConcurrentNavigableMap;
import org.jspecify.annotations.Nullable;

/** The ordered half of a typed view. A whole map, a sub-map and a descending map are all this. */
final class NavigableView<K, V> extends MapView<K, V> implements ConcurrentNavigableMap<K, V> {
  /** A side of a key, in the order of this view. */
  private enum Side {
    BEFORE,
    AFTER
  }

  NavigableView(
      OrderedMap map, Codec<K> keys, Codec<V> values, Bounds bounds, Direction direction) {
    super(map, keys, values, bounds, direction);
  }

  @Override
  public @Nullable Comparator<? super K> comparator() {
    return direction == ASCENDING ? keys.comparator() : Collections.reverseOrder(keys.comparator());
  }

  @Override
  public @Nullable Entry<K, V> firstEntry() {
    return entryOf(outermost(Side.BEFORE));
  }

  @Override
  public K firstKey() {
    return existingKeyOf(outermost(Side.BEFORE));
  }

  @Override
  public @Nullable Entry<K, V> pollFirstEntry() {
    return poll(Side.BEFORE);
  }

  @Override
  public @Nullable Entry<K, V> lastEntry() {
    return entryOf(outermost(Side.AFTER));
  }

  @Override
  public K lastKey() {
    return existingKeyOf(outermost(Side.AFTER));
  }

  @Override
  public @Nullable Entry<K, V> pollLastEntry() {
    return poll(Side.AFTER);
  }

  @Override
  public @Nullable Entry<K, V> lowerEntry(K key) {
    return entryOf(nearest(Side.BEFORE, key, false));
  }

  @Override
  public @Nullable K lowerKey(K key) {
    return keyOf(nearest(Side.BEFORE, key, false));
  }

  @Override
  public @Nullable Entry<K, V> floorEntry(K key) {
    return entryOf(nearest(Side.BEFORE, key, true));
  }

  @Override
  public @Nullable K floorKey(K key) {
    return keyOf(nearest(Side.BEFORE, key, true));
  }

  @Override
  public @Nullable Entry<K, V> ceilingEntry(K key) {
    return entryOf(nearest(Side.AFTER, key, true));
  }

  @Override
  public @Nullable K ceilingKey(K key) {
    return keyOf(nearest(Side.AFTER, key, true));
  }

  @Override
  public @Nullable Entry<K, V> higherEntry(K key) {
    return entryOf(nearest(Side.AFTER, key, false));
  }

  @Override
  public @Nullable K higherKey(K key) {
    return keyOf(nearest(Side.AFTER, key, false));
  }

  @Override
  public NavigableView<K, V> subMap(K from, boolean fromInclusive, K to, boolean toInclusive) {
    return tailMap(from, fromInclusive).headMap(to, toInclusive);
  }

  @Override
  public NavigableView<K, V> subMap(K from, K to) {
    return subMap(from, true, to, false);
  }

  @Override
  public NavigableView<K, V> headMap(K to, boolean inclusive) {
    return narrow(Side.BEFORE, to, inclusive);
  }

  @Override
  public NavigableView<K, V> headMap(K to) {
    return headMap(to, false);
  }

  @Override
  public NavigableView<K, V> tailMap(K from, boolean inclusive) {
    return narrow(Side.AFTER, from, inclusive);
  }

  @Override
  public NavigableView<K, V> tailMap(K from) {
    return tailMap(from, true);
  }

  @Override
  public NavigableView<K, V> descendingMap() {
    Direction reverse = direction == ASCENDING ? DESCENDING : ASCENDING;
    return new NavigableView<>(map, keys, values, bounds, reverse);
  }

  @Override
  public NavigableSet<K> keySet() {
    return new KeySet<>(this);
  }

  @Override
  public NavigableSet<K> navigableKeySet() {
    return keySet();
  }

  @Override
  public NavigableSet<K> descendingKeySet() {
    return descendingMap().keySet();
  }

  private boolean isAbove(Side side) {
    return (side == Side.AFTER) == (direction == ASCENDING);
  }

  private NavigableView<K, V> narrow(Side side, K key, boolean inclusive) {
    // A copy, since a codec may return an array that its caller goes on to change.
    Bounds narrower = bounds.narrow(encodeKey(key).clone(), inclusive, isAbove(side));
    return new NavigableView<>(map, keys, values, narrower, direction);
  }

  private @Nullable Entry<byte[], byte[]> outermost(Side side) {
    return isAbove(side) ? map.last(bounds.range()) : map.first(bounds.range());
  }

  private @Nullable Entry<byte[], byte[]> nearest(Side side, K key, boolean inclusive) {
    KeyRange range = bounds.beyond(encodeKey(key), inclusive, isAbove(side));
    return isAbove(side) ? map.first(range) : map.last(range);
  }

  private @Nullable Entry<K, V> poll(Side side) {
    while (true) {
      Entry<byte[], byte[]> found = outermost(side);
      // Decoded first, so that a codec's failure loses no entry.
      Entry<K, V> entry = entryOf(found);
      if (found == null || map.compareAndSet(found.getKey(), found.getValue(), null)) {
        return entry;
      }
    }
  }

  private @Nullable Entry<K, V> entryOf(@Nullable Entry<byte[], byte[]> found) {
    return found == null ? null : entry(found.getKey(), found.getValue());
  }

  private @Nullable K keyOf(@Nullable Entry<byte[], byte[]> found) {
    return found == null ? null : keys.decode(found.getKey());
  }

  private K existingKeyOf(@Nullable Entry<byte[], byte[]> found) {
    if (found == null) {
      throw new NoSuchElementException("The map is empty.");
    }
    return keys.decode(found.getKey());
  }
}
