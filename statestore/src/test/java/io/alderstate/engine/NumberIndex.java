package io.alderstate.engine;

import static io.alderstate.testing.Entries.bytes;
import static io.alderstate.testing.Entries.number;

import io.alderstate.testing.StallingLoader;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;

/** An index driven by numbers, without the snapshot layer, which would hide some of its races. */
public record NumberIndex(Index<String> index) {

  /** Calls a static factory in the copy of the engines whose threads can be stalled. */
  @SuppressWarnings("unchecked") // The index is new and empty.
  public static NumberIndex stalling(Class<?> type, String factory) {
    return new NumberIndex((Index<String>) StallingLoader.SHARED.call(type, factory));
  }

  /** Inserts the keys in the given order, each with its digits as the value. */
  public NumberIndex with(int... keys) {
    for (int key : keys) {
      insert(key);
    }
    return this;
  }

  public String get(int key) {
    return index.get(bytes(key));
  }

  public String insert(int key) {
    return put(key, Integer.toString(key));
  }

  public String put(int key, String value) {
    return index.update(bytes(key), current -> value);
  }

  public String remove(int key) {
    return put(key, null);
  }

  public List<Integer> ascending() {
    return keys(index.ascending(new byte[0]));
  }

  public List<Integer> descending() {
    return keys(index.descending(null));
  }

  public static List<Integer> keys(Iterator<Map.Entry<byte[], String>> entries) {
    List<Integer> keys = new ArrayList<>();
    entries.forEachRemaining(entry -> keys.add(number(entry.getKey())));
    return keys;
  }
}
