package io.alderstate.flink.internal.state;

import io.alderstate.engine.HeapLayout;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.Map;
import java.util.Set;

/**
 * Copies an {@code ArrayList}, {@code HashSet} or {@code HashMap} of strings and boxed primitives,
 * several times faster than Kryo reads one. It knows nothing of the serializer, so it may be given
 * only what that has deserialized.
 */
final class FlatCollections implements Copier {
  static final Copier COPIER = new FlatCollections();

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

  private static final int EMPTY = 128;

  /** A node of a hash table, and its buckets. */
  private static final int PER_ELEMENT = HeapLayout.object(3, 4) + 2 * HeapLayout.REFERENCE;

  private FlatCollections() {}

  @Override
  public long size(Object value) {
    Class<?> type = value.getClass();
    long size = UNFIT;
    if (type == ArrayList.class || type == HashSet.class) {
      size = sizeOfAll((Collection<?>) value);
    } else if (type == HashMap.class) {
      size = sizeOfAll(((Map<?, ?>) value).keySet()) + sizeOfAll(((Map<?, ?>) value).values());
    }
    return size < UNFIT && haveSameOrder(value, copy(value)) ? size : UNFIT;
  }

  @Override
  public Object copy(Object value) {
    if (value instanceof HashSet<?> set) {
      return new HashSet<>(set);
    }
    return value instanceof HashMap<?, ?> map
        ? new HashMap<>(map)
        : new ArrayList<>((Collection<?>) value);
  }

  private static long sizeOfAll(Collection<?> elements) {
    long size = EMPTY;
    for (Object element : elements) {
      if (element == null || !IMMUTABLE.contains(element.getClass())) {
        return UNFIT;
      }
      size += PER_ELEMENT + Copiers.sizeOfImmutable(element);
    }
    return size;
  }

  /** The order depends on the size of the hash table, which the serializer chose. */
  private static boolean haveSameOrder(Object original, Object copy) {
    Iterator<?> copied = keys(copy).iterator();
    return keys(original).stream().allMatch(key -> key.equals(copied.next()));
  }

  private static Collection<?> keys(Object collection) {
    return collection instanceof Map<?, ?> map ? map.keySet() : (Collection<?>) collection;
  }
}
