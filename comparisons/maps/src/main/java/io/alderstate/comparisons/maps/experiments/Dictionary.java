package io.alderstate.comparisons.maps.experiments;

import io.alderstate.Engine;
import java.util.Arrays;
import java.util.List;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A peer, reduced to the papers' operations. Each value equals its key. Callers reuse arrays. */
interface Dictionary extends AutoCloseable {
  String CSLM = "cslm";
  String TREE_MAP = "treemap";
  String ROCKSDB = "rocksdb";

  byte @Nullable [] search(byte[] key);

  /** Adds {@code key} unless it is present, atomically, and returns true if it was added. */
  boolean insert(byte[] key);

  /** Returns true if {@code key} was present. */
  boolean delete(byte[] key);

  /** Checks up to {@code limit} entries, starting at {@code from}, and returns their number. */
  int scan(byte[] from, int limit);

  /** Lets background work finish before a measurement. */
  default void settle() {}

  @Override
  default void close() {}

  static List<String> peers() {
    Stream<String> engines = Arrays.stream(Engine.values()).map(Engine::toString);
    return Stream.concat(engines, Stream.of(CSLM, TREE_MAP, ROCKSDB)).toList();
  }

  static Dictionary open(String peer) {
    return switch (peer) {
      case CSLM -> new JdkDictionary(new ConcurrentSkipListMap<>(Arrays::compareUnsigned));
      case TREE_MAP -> new JdkDictionary(new TreeMap<>(Arrays::compareUnsigned));
      case ROCKSDB -> new RocksDictionary();
      default -> new AlderDictionary(Engine.named(peer).newMap());
    };
  }
}
