package io.alderstate.comparisons.maps.btree;

import io.alderstate.Cursor;
import io.alderstate.Direction;
import io.alderstate.Engine;
import io.alderstate.KeyRange;
import io.alderstate.OrderedMap;
import java.util.Arrays;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentSkipListMap;
import org.jspecify.annotations.Nullable;

/** One of the maps that are compared. The JDK's keep the arrays they are given; the others copy. */
interface Peer extends AutoCloseable {
  byte @Nullable [] get(byte[] key);

  void put(byte[] key, byte[] value);

  /** Reads every key and value, and returns the sum of their numbers. */
  long scan(Direction direction);

  /** Lets background work finish before a measurement. */
  default void settle() {}

  @Override
  default void close() {}

  static Peer open(String name) {
    return switch (name) {
      case "cslm" -> new Jdk(new ConcurrentSkipListMap<>(Arrays::compareUnsigned));
      case "treemap" -> new Jdk(new TreeMap<>(Arrays::compareUnsigned));
      case "rocksdb" -> new RocksPeer();
      default -> new Alder(Engine.named(name).newMap());
    };
  }

  /** Returns a peer with the keys numbered {@code [0, keys)}, inserted in no order. */
  static Peer filled(String name, int keys) {
    Peer peer = open(name);
    putAll(peer, keys);
    return peer;
  }

  static void putAll(Peer peer, int keys) {
    for (int i = 0; i < keys; i++) {
      peer.put(Data.scatteredKey(i, new byte[Data.LENGTH]), Data.value(i, 0));
    }
    peer.settle();
    System.gc();
  }

  record Jdk(NavigableMap<byte[], byte[]> map) implements Peer {
    @Override
    public byte @Nullable [] get(byte[] key) {
      return map.get(key);
    }

    @Override
    public void put(byte[] key, byte[] value) {
      map.put(key, value);
    }

    @Override
    public long scan(Direction direction) {
      long sum = 0;
      var ordered = direction == Direction.ASCENDING ? map : map.descendingMap();
      for (Map.Entry<byte[], byte[]> entry : ordered.entrySet()) {
        sum += Data.number(entry.getKey()) + Data.number(entry.getValue());
      }
      return sum;
    }
  }

  record Alder(OrderedMap map) implements Peer {
    @Override
    public byte @Nullable [] get(byte[] key) {
      return map.get(key);
    }

    @Override
    public void put(byte[] key, byte[] value) {
      map.put(key, value);
    }

    @Override
    public long scan(Direction direction) {
      long sum = 0;
      byte[] key = new byte[Data.LENGTH];
      byte[] value = new byte[Data.LENGTH];
      try (Cursor cursor = map.cursor(KeyRange.all(), direction)) {
        while (cursor.next()) {
          cursor.copyKey(key, 0);
          cursor.copyValue(value, 0);
          sum += Data.number(key) + Data.number(value);
        }
      }
      return sum;
    }
  }
}
