package io.alderstate.engine.skiplist;

import io.alderstate.engine.Checks;
import io.alderstate.engine.HeapLayout;
import io.alderstate.engine.Index;
import java.util.Arrays;
import java.util.Iterator;
import java.util.Map;
import java.util.concurrent.ConcurrentNavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;
import org.jspecify.annotations.Nullable;

/** The JDK's skip list as an index. Its values must not override {@code equals}. */
public final class SkipListIndex<V> implements Index<V> {
  /** A node and, on average, half of an index node. Each has three references. */
  private static final int BYTES_PER_ENTRY = HeapLayout.object(3, 0) * 3 / 2;

  private final ConcurrentNavigableMap<byte[], V> map =
      new ConcurrentSkipListMap<>(Arrays::compareUnsigned);

  @Override
  public @Nullable V get(byte[] key) {
    return map.get(key);
  }

  @Override
  public @Nullable V update(byte[] key, Change<V> change) {
    // compute() finds the node once for an overwrite, but returns the new value, not the old.
    var last =
        new Object() {
          @Nullable V argument;
        };
    map.compute(
        key,
        (unused, current) -> {
          last.argument = current;
          return change.apply(current);
        });
    return last.argument;
  }

  @Override
  public Iterator<Map.Entry<byte[], V>> ascending(byte[] start) {
    return map.tailMap(start, true).entrySet().iterator();
  }

  @Override
  public Iterator<Map.Entry<byte[], V>> descending(byte @Nullable [] end) {
    return (end == null ? map : map.headMap(end, false)).descendingMap().entrySet().iterator();
  }

  @Override
  public int bytesPerEntry() {
    return BYTES_PER_ENTRY;
  }

  @Override
  public void checkStructure() {
    byte[] previous = null;
    for (byte[] key : map.keySet()) {
      Checks.invariant(
          previous == null || Arrays.compareUnsigned(previous, key) < 0, "keys ascend");
      previous = key;
    }
  }
}
