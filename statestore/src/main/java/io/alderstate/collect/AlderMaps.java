package io.alderstate.collect;

import static java.util.Objects.requireNonNull;

import io.alderstate.Direction;
import io.alderstate.Engine;
import io.alderstate.OrderedMap;
import java.util.concurrent.ConcurrentNavigableMap;

/**
 * Typed maps that can stand in for a {@link java.util.concurrent.ConcurrentSkipListMap}.
 *
 * <p>As there, nulls are refused, operations on one key are atomic, and iterators are weakly
 * consistent. Unlike there, keys and values are stored as bytes: each read returns a new object,
 * and changing that object does not change the map.
 */
public final class AlderMaps {
  private AlderMaps() {}

  /** Returns a new, empty map on the default engine. */
  public static <K, V> ConcurrentNavigableMap<K, V> newMap(Codec<K> keys, Codec<V> values) {
    return view(Engine.DEFAULT.newMap(), keys, values);
  }

  /** Returns a view that reads and writes {@code map}, all of whose entries the codecs can read. */
  public static <K, V> ConcurrentNavigableMap<K, V> view(
      OrderedMap map, Codec<K> keys, Codec<V> values) {
    return new NavigableView<>(
        requireNonNull(map, "map"),
        requireNonNull(keys, "keys"),
        requireNonNull(values, "values"),
        Bounds.NONE,
        Direction.ASCENDING);
  }
}
