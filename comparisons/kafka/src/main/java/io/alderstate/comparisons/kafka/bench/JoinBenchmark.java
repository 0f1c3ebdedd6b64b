package io.alderstate.comparisons.kafka.bench;

import java.time.Duration;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.StoreBuilder;
import org.apache.kafka.streams.state.Stores;
import org.apache.kafka.streams.state.WindowBytesStoreSupplier;
import org.apache.kafka.streams.state.WindowStore;
import org.apache.kafka.streams.state.WindowStoreIterator;
import org.openjdk.jmh.annotations.Benchmark;

/**
 * How a stream-stream join looks up the other side, which holds 100 seconds of records. The window
 * is narrow, which favours the in-memory store: it visits every millisecond of it.
 */
public class JoinBenchmark extends StoreBenchmark<WindowStore<Bytes, byte[]>> {
  private static final long REACH_MS = 50;
  private static final int RECORDS_PER_MS = 10;

  @Benchmark
  public void joinFetch() {
    int id = randomId();
    long time = timeOf(id);
    try (WindowStoreIterator<byte[]> rows =
        store.fetch(Data.key(id), time - REACH_MS, time + REACH_MS)) {
      int matches = 0;
      for (; rows.hasNext(); matches++) {
        Data.expect(Data.count(id, rows.next().value), 0, "A count");
      }
      Data.expect(matches, 1, "The number of matches");
    }
  }

  @Override
  StoreBuilder<WindowStore<Bytes, byte[]>> builder(Peer family) {
    WindowBytesStoreSupplier supplier =
        family.windows(
            Duration.ofMinutes(2), Duration.ofMillis(2 * REACH_MS), /* duplicates= */ true);
    return Stores.windowStoreBuilder(supplier, Serdes.Bytes(), Serdes.ByteArray());
  }

  @Override
  void insert(int id) {
    store.put(Data.key(id), Data.value(id, 0), timeOf(id));
  }

  @Override
  KeyValueIterator<?, byte[]> all() {
    return store.all();
  }

  private static long timeOf(int id) {
    return Data.START + id / RECORDS_PER_MS;
  }
}
