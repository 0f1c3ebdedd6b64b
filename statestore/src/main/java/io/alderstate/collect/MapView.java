package io.alderstate.collect;

import static java.util.Objects.requireNonNull;

import io.alderstate.Cursor;
import io.alderstate.Direction;
import io.alderstate.OrderedMap;
import java.util.AbstractMap;
import java.util.Collection;
import java.util.Iterator;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentMap;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The {@link ConcurrentMap} half of a typed view. Every write is a compare-and-set on the bytes
 * that were read, so it is atomic whatever the value's {@code equals} does.
 */
abstract class MapView<K, V> extends AbstractMap<K, V> implements ConcurrentMap<K, V> {
  private static final byte[] NO_BYTES = {};

  final OrderedMap map;
  final Codec<K> keys;
  final Codec<V> values;
  final Bounds bounds;
  final Direction direction;

  MapView(OrderedMap map, Codec<K> keys, Codec<V> values, Bounds bounds, Direction direction) {
    this.map = map;
    this.keys = keys;
    this.values = values;
    this.bounds = bounds;
    this.direction = direction;
  }

  @Override
  public @Nullable V get(Object key) {
    byte[] encoded = encodeKey(key);
    return bounds.contains(encoded) ? decode(map.get(encoded)) : null;
  }

  @Override
  public boolean containsKey(Object key) {
    byte[] encoded = encodeKey(key);
    return bounds.contains(encoded)
        && map.read(encoded, encoded.length, NO_BYTES) != OrderedMap.ABSENT;
  }

  @Override
  public boolean containsValue(Object value) {
    requireNonNull(value, "value");
    return values().stream().anyMatch(found -> Objects.deepEquals(value, found));
  }

  @Override
  public @Nullable V put(K key, V value) {
    byte[] update = encodeValue(value);
    return decode(getAndUpdate(writableKey(key), current -> update));
  }

  @Override
  public void putAll(Map<? extends K, ? extends V> entries) {
    entries.forEach((key, value) -> map.put(writableKey(key), encodeValue(value)));
  }

  @Override
  public @Nullable V putIfAbsent(K key, V value) {
    return decode(map.putIfAbsent(writableKey(key), encodeValue(value)));
  }

  @Override
  public @Nullable V replace(K key, V value) {
    byte[] update = encodeValue(value);
    return decode(getAndUpdate(writableKey(key), current -> current == null ? null : update));
  }

  @Override
  public boolean replace(K key, V expected, V value) {
    return swap(writableKey(key), requireNonNull(expected, "expected"), encodeValue(value));
  }

  @Override
  public @Nullable V remove(Object key) {
    byte[] encoded = encodeKey(key);
    return bounds.contains(encoded) ? decode(getAndUpdate(encoded, current -> null)) : null;
  }

  @Override
  public boolean remove(Object key, @Nullable Object expected) {
    byte[] encoded = encodeKey(key);
    return expected != null && bounds.contains(encoded) && swap(encoded, expected, null);
  }

  @Override
  public @Nullable V compute(
      K key, BiFunction<? super K, ? super @Nullable V, ? extends @Nullable V> change) {
    requireNonNull(change, "change");
    byte[] encoded = writableKey(key);
    while (true) {
      byte[] current = map.get(encoded);
      // The codec gets a copy, since the function may change an object that wraps the array.
      V update = change.apply(key, current == null ? null : values.decode(current.clone()));
      if (map.compareAndSet(encoded, current, update == null ? null : values.encode(update))) {
        return update;
      }
    }
  }

  @Override
  public @Nullable V computeIfPresent(
      K key, BiFunction<? super K, ? super V, ? extends @Nullable V> change) {
    requireNonNull(change, "change");
    return bounds.contains(encodeKey(key))
        ? compute(key, (k, current) -> current == null ? null : change.apply(k, current))
        : null;
  }

  @Override
  public @Nullable V merge(
      K key, V value, BiFunction<? super V, ? super V, ? extends @Nullable V> merge) {
    requireNonNull(value, "value");
    requireNonNull(merge, "merge");
    return compute(key, (k, current) -> current == null ? value : merge.apply(current, value));
  }

  @Override
  public void replaceAll(BiFunction<? super K, ? super V, ? extends V> change) {
    requireNonNull(change, "change");
    for (K key : keySet()) {
      computeIfPresent(key, (k, current) -> requireNonNull(change.apply(k, current), "value"));
    }
  }

  @Override
  public int size() {
    long size = bounds == Bounds.NONE ? map.size() : count();
    return (int) Math.min(size, Integer.MAX_VALUE);
  }

  @Override
  public boolean isEmpty() {
    try (Cursor cursor = cursor()) {
      return !cursor.next();
    }
  }

  @Override
  public void clear() {
    map.removeRange(bounds.range());
  }

  @Override
  public Set<Entry<K, V>> entrySet() {
    return new EntrySet<>(this);
  }

  @Override
  public Collection<V> values() {
    return new Values<>(this);
  }

  /** Iterates over what {@code element} makes of a cursor on each entry. */
  final <T> Iterator<T> iterator(Function<Cursor, T> element) {
    return new CursorIterator<>(map, cursor(), element);
  }

  /** Removes each entry that passes {@code test}, unless its value has changed meanwhile. */
  final boolean removeEntriesIf(Predicate<? super Entry<K, V>> test) {
    boolean removed = false;
    try (Cursor cursor = cursor()) {
      while (cursor.next()) {
        if (test.test(entry(cursor.key(), cursor.value()))) {
          removed |= map.compareAndSet(cursor.key(), cursor.value(), null);
        }
      }
    }
    return removed;
  }

  final Entry<K, V> entry(byte[] key, byte[] value) {
    return new SimpleImmutableEntry<>(keys.decode(key), values.decode(value));
  }

  @SuppressWarnings("unchecked") // A key of another type fails in the codec, as Map allows.
  final byte[] encodeKey(Object key) {
    return keys.encode((K) requireNonNull(key, "key"));
  }

  private byte[] writableKey(K key) {
    byte[] encoded = encodeKey(key);
    if (!bounds.contains(encoded)) {
      throw new IllegalArgumentException("The key " + key + " is outside this sub-map's bounds.");
    }
    return encoded;
  }

  private byte[] encodeValue(V value) {
    return values.encode(requireNonNull(value, "value"));
  }

  private @Nullable V decode(byte @Nullable [] value) {
    return value == null ? null : values.decode(value);
  }

  private byte @Nullable [] getAndUpdate(byte[] key, UnaryOperator<byte @Nullable []> change) {
    while (true) {
      byte[] current = map.get(key);
      byte[] update = change.apply(current);
      if ((current == null && update == null) || map.compareAndSet(key, current, update)) {
        return current;
      }
    }
  }

  private boolean swap(byte[] key, Object expected, byte @Nullable [] update) {
    while (true) {
      byte[] current = map.get(key);
      if (!Objects.deepEquals(expected, decode(current))) {
        return false;
      }
      if (map.compareAndSet(key, current, update)) {
        return true;
      }
    }
  }

  private long count() {
    long count = 0;
    try (Cursor cursor = cursor()) {
      while (cursor.next()) {
        count++;
      }
    }
    return count;
  }

  private Cursor cursor() {
    return map.cursor(bounds.range(), direction);
  }
}
