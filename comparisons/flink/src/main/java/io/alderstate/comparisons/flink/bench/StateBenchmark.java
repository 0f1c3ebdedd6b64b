package io.alderstate.comparisons.flink.bench;

import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.infra.BenchmarkParams;

/**
 * What the three kinds of state share. The operations are those of Flink's own state benchmarks:
 * each sets a key and makes one call. Afterwards a sample of keys must hold what they should.
 */
@State(Scope.Thread)
@BenchmarkMode(Mode.Throughput)
@OutputTimeUnit(TimeUnit.MILLISECONDS)
public abstract class StateBenchmark {
  private static final int CHECKED_KEYS = 200;

  @Param({"alder", "rocksdb", "hashmap"})
  public String peer;

  @Param("500000")
  public int keys;

  Backend backend;
  Keys order;
  String operation;

  /** Takes the state from the backend, and fills it for every key. */
  abstract void load() throws Exception;

  /** Checks a key that {@link #operation} has visited that many times. */
  abstract void verify(long key, int visits) throws Exception;

  @Setup
  public void open(BenchmarkParams params) throws Exception {
    operation = params.getBenchmark().substring(params.getBenchmark().lastIndexOf('.') + 1);
    backend = new Backend(peer);
    order = new Keys(keys);
    load();
    // Long-lived state is in the old generation; else the first iterations would pay to move it.
    System.gc();
  }

  @TearDown
  public void close() throws Exception {
    try {
      for (int i = 0; i < keys; i += Math.max(1, keys / CHECKED_KEYS)) {
        verify(order.at(i), order.visits(i));
      }
    } finally {
      backend.close();
    }
  }

  /** Selects the next loaded key. */
  final long nextKey() {
    long key = order.next();
    backend.setKey(key);
    return key;
  }

  /** Selects the next of as many keys that were not loaded. */
  final void nextNewKey() {
    backend.setKey(keys + order.next());
  }
}
