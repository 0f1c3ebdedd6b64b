package io.alderstate.flink.internal.state;

import io.alderstate.engine.HeapLayout;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The content of an {@code ArrayList}, {@code HashSet} or {@code HashMap} of strings and boxed
 * primitives. It makes a new one several times faster than Kryo reads it, and faster than a copy
 * constructor, which has to follow the old one's nodes through the heap.
 */
final class FlatCollection {
  private static final Set<Class<?>> IMMUTABLE =
      Set.of(
          String.class,
          Boolean.class,
          Byte.class,
          Character.class,
          Short.class,
          Integer.class,
          Long.class,
          Float.class,
          Double.class);

  private static final Object[] NONE = {};
  private static final int EMPTY = HeapLayout.object(3, 0) + 2 * HeapLayout.SMALL_ARRAY_OVERHEAD;
  private static final float LOAD_FACTOR = 0.75f;

  private final Class<?> type;

  /** The elements, or the keys of a map. */
  private final Object[] keys;

  private final Object[] values;

  private FlatCollection(Class<?> type, Object[] keys, Object[] values) {
    this.type = type;
    this.keys = keys;
    this.values = values;
  }

  /**
   * Returns null for any other object. This knows nothing of the serializer, so it may be given
   * only what that has deserialized.
   */
  static @Nullable FlatCollection of(Object deserialized) {
    Class<?> type = deserialized.getClass();
    if (type != ArrayList.class && type != HashSet.class && type != HashMap.class) {
      return null;
    }
    Object[] keys = keysOf(deserialized);
    Object[] values = deserialized instanceof Map<?, ?> map ? map.values().toArray() : NONE;
    if (!areImmutable(keys) || !areImmutable(values)) {
      return null;
    }
    FlatCollection flat = new FlatCollection(type, keys, values);
    // The order depends on the size of the hash table, which the serializer chose.
    return Arrays.equals(keys, keysOf(flat.newCollection())) ? flat : null;
  }

  Object newCollection() {
    if (type == ArrayList.class) {
      return new ArrayList<>(Arrays.asList(keys));
    }
    if (type == HashSet.class) {
      return new HashSet<>(Arrays.asList(keys));
    }
    Map<Object, Object> map = new HashMap<>((int) (keys.length / LOAD_FACTOR) + 1);
    for (int i = 0; i < keys.length; i++) {
      map.put(keys[i], values[i]);
    }
    return map;
  }

  long heapBytes() {
    return EMPTY + heapBytes(keys) + heapBytes(values);
  }

  private static long heapBytes(Object[] elements) {
    long size = 0;
    for (Object element : elements) {
      size += HeapLayout.REFERENCE + Copiers.sizeOfImmutable(element);
    }
    return size;
  }

  private static boolean areImmutable(@Nullable Object[] elements) {
    for (Object element : elements) {
      if (element == null || !IMMUTABLE.contains(element.getClass())) {
        return false;
      }
    }
    return true;
  }

  private static Object[] keysOf(Object collection) {
    return (collection instanceof Map<?, ?> map ? map.keySet() : (Collection<?>) collection)
        .toArray();
  }
}
