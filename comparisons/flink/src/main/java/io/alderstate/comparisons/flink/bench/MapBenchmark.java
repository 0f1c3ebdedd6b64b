package io.alderstate.comparisons.flink.bench;

import java.util.HashMap;
import java.util.Iterator;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.apache.flink.api.common.state.MapState;
import org.apache.flink.api.common.state.MapStateDescriptor;
import org.apache.flink.api.common.typeutils.base.DoubleSerializer;
import org.apache.flink.api.common.typeutils.base.LongSerializer;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;

/**
 * Map state with ten entries, {@code Long} to {@code Double}, for each key. Scans count entries.
 */
@SuppressWarnings("NullAway.Init") // The base class's set-up calls load().
public class MapBenchmark extends StateBenchmark {
  private static final int ENTRIES = 10;
  private static final Map<Long, Double> LOADED = entries(0);
  private static final Map<Long, Double> MORE = entries(ENTRIES);

  private MapState<Long, Double> state;

  private static Map<Long, Double> entries(long first) {
    return LongStream.range(first, first + ENTRIES)
        .boxed()
        .collect(Collectors.toMap(key -> key, Long::doubleValue));
  }

  @Override
  void load() throws Exception {
    state =
        backend.state(
            new MapStateDescriptor<>("map", LongSerializer.INSTANCE, DoubleSerializer.INSTANCE));
    for (long key = 0; key < keys; key++) {
      backend.setKey(key);
      state.putAll(LOADED);
    }
  }

  /** Selects the next key, and returns another of its ten user keys in each round. */
  private long nextUserKey() {
    return (nextKey() + order.round()) % ENTRIES;
  }

  @Benchmark
  public double mapGet() throws Exception {
    return state.get(nextUserKey());
  }

  /** Half of the user keys asked for are absent. */
  @Benchmark
  public boolean mapContains() throws Exception {
    return state.contains(2 * nextUserKey());
  }

  @Benchmark
  public boolean mapIsEmpty() throws Exception {
    nextKey();
    return state.isEmpty();
  }

  @Benchmark
  public void mapUpdate() throws Exception {
    state.put(nextUserKey(), -1.0);
  }

  @Benchmark
  public void mapAdd() throws Exception {
    state.put(ENTRIES + nextUserKey(), -1.0);
  }

  @Benchmark
  public void mapPutAll() throws Exception {
    nextKey();
    state.putAll(MORE);
  }

  @Benchmark
  public void mapRemove() throws Exception {
    state.remove(nextUserKey());
  }

  @Benchmark
  @OperationsPerInvocation(ENTRIES)
  public long mapKeys() throws Exception {
    nextKey();
    long sum = 0;
    for (long userKey : state.keys()) {
      sum += userKey;
    }
    return sum;
  }

  @Benchmark
  @OperationsPerInvocation(ENTRIES)
  public double mapValues() throws Exception {
    nextKey();
    double sum = 0;
    for (double value : state.values()) {
      sum += value;
    }
    return sum;
  }

  @Benchmark
  @OperationsPerInvocation(ENTRIES)
  public double mapEntries() throws Exception {
    nextKey();
    return sum(state.entries().iterator());
  }

  @Benchmark
  @OperationsPerInvocation(ENTRIES)
  public double mapIterator() throws Exception {
    nextKey();
    return sum(state.iterator());
  }

  private static double sum(Iterator<Map.Entry<Long, Double>> entries) {
    double sum = 0;
    while (entries.hasNext()) {
      Map.Entry<Long, Double> entry = entries.next();
      sum += entry.getKey() + entry.getValue();
    }
    return sum;
  }

  @Override
  void verify(long key, int visits) throws Exception {
    Map<Long, Double> expected = new HashMap<>(LOADED);
    for (int round = 0; round < visits; round++) {
      long userKey = (key + round) % ENTRIES;
      switch (operation) {
        case "mapUpdate" -> expected.put(userKey, -1.0);
        case "mapAdd" -> expected.put(ENTRIES + userKey, -1.0);
        case "mapPutAll" -> expected.putAll(MORE);
        case "mapRemove" -> expected.remove(userKey);
        default -> {}
      }
    }
    backend.setKey(key);
    Map<Long, Double> found = new HashMap<>();
    state.entries().forEach(entry -> found.put(entry.getKey(), entry.getValue()));
    if (!found.equals(expected)) {
      throw new IllegalStateException("Found " + found + " but expected " + expected + ".");
    }
  }
}
