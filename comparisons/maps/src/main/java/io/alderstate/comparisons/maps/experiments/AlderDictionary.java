package io.alderstate.comparisons.maps.experiments;

import io.alderstate.Cursor;
import io.alderstate.Direction;
import io.alderstate.KeyRange;
import io.alderstate.OrderedMap;
import org.jspecify.annotations.Nullable;

/** An engine, through the whole public contract: copies, counts and snapshot support included. */
record AlderDictionary(OrderedMap map) implements Dictionary {
  @Override
  public byte @Nullable [] search(byte[] key) {
    return map.get(key);
  }

  @Override
  public boolean insert(byte[] key) {
    return map.compareAndSet(key, null, key);
  }

  @Override
  public boolean delete(byte[] key) {
    return map.remove(key);
  }

  @Override
  public int scan(byte[] from, int limit) {
    byte[] key = Keys.newBuffer();
    byte[] value = Keys.newBuffer();
    int count = 0;
    try (Cursor cursor = map.cursor(KeyRange.of(from, null), Direction.ASCENDING)) {
      for (; count < limit && cursor.next(); count++) {
        cursor.copyKey(key, 0);
        cursor.copyValue(value, 0);
        Keys.checkEntry(key, value);
      }
    }
    return count;
  }
}
