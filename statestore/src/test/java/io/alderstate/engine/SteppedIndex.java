package io.alderstate.engine;

import io.alderstate.testing.Stall;
import io.alderstate.testing.StallingLoader;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/** An index of one-byte keys whose operations can be stopped, and their steps counted. */
public final class SteppedIndex {
  /**
   * Matches every read-modify-write method of a VarHandle or an atomic class, but for those that
   * only count the heap: no protocol depends on them.
   */
  private static final Predicate<String> ATOMIC =
      Pattern.compile(":(compareAnd|weakCompareAnd|getAnd|\\w+AndGet)")
          .asPredicate()
          .and(point -> !point.startsWith("RemovedKeys."));

  public final Index<String> index;

  /** Inserts {@code keys} in the given order, each with the value {@code "old"}. */
  @SuppressWarnings("unchecked") // A new index holds no value of any other type.
  public SteppedIndex(Class<?> type, int... keys) {
    try {
      index =
          (Index<String>)
              StallingLoader.SHARED.loadClass(type.getName()).getConstructor().newInstance();
    } catch (ReflectiveOperationException e) {
      throw new IllegalArgumentException(e);
    }
    for (int key : keys) {
      put(key, "old");
    }
  }

  public static byte[] key(int key) {
    return new byte[] {(byte) key};
  }

  public String get(int key) {
    return index.get(key(key));
  }

  /** Like the other updates, returns the value that the key had. */
  public String put(int key, String value) {
    return index.update(key(key), current -> value);
  }

  public String putIfAbsent(int key, String value) {
    return index.update(key(key), current -> current == null ? value : current);
  }

  public String remove(int key) {
    return put(key, null);
  }

  public List<Integer> keys() {
    List<Integer> keys = new ArrayList<>();
    index.ascending(new byte[0]).forEachRemaining(entry -> keys.add(entry.getKey()[0] & 0xFF));
    return keys;
  }

  public List<Integer> keysDescending() {
    List<Integer> keys = new ArrayList<>();
    index.descending(null).forEachRemaining(entry -> keys.add(entry.getKey()[0] & 0xFF));
    return keys;
  }

  /** Starts {@code operation}, and stops it before its atomic step number {@code step}, from 1. */
  public static <T> Stall<T> stallBefore(int step, Callable<T> operation) {
    int[] reached = {0};
    Stall<T> stall = Stall.at(point -> ATOMIC.test(point) && ++reached[0] == step, operation);
    if (stall.point() == null) {
      stall.resume();
      throw new AssertionError("The operation ended after " + reached[0] + " atomic steps");
    }
    return stall;
  }

  /** Runs {@code operation}, and counts the atomic instructions it executes, failed ones too. */
  public static int atomicSteps(Callable<?> operation) {
    return count(ATOMIC, operation);
  }

  /** Runs {@code operation}, and counts its accesses to shared memory. */
  public static int accesses(Callable<?> operation) {
    return count(point -> true, operation);
  }

  private static int count(Predicate<String> counted, Callable<?> operation) {
    int[] count = {0};
    Predicate<String> never =
        point -> {
          count[0] += counted.test(point) ? 1 : 0;
          return false;
        };
    Stall.at(never, operation).resume();
    return count[0];
  }
}
