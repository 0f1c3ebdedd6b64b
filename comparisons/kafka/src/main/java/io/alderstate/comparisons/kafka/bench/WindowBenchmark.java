package io.alderstate.comparisons.kafka.bench;

import java.time.Duration;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.StoreBuilder;
import org.apache.kafka.streams.state.Stores;
import org.apache.kafka.streams.state.WindowStore;
import org.openjdk.jmh.annotations.Benchmark;

/** What an aggregation over one-hour tumbling windows does per record. */
public class WindowBenchmark extends StoreBenchmark<WindowStore<Bytes, byte[]>> {
  private static final Duration SIZE = Duration.ofHours(1);

  @Benchmark
  public void windowUpdate() {
    int id = randomId();
    Bytes key = Data.key(id);
    store.put(key, Data.value(id, Data.count(id, store.fetch(key, Data.START)) + 1), Data.START);
    updates++;
  }

  @Override
  StoreBuilder<WindowStore<Bytes, byte[]>> builder(Peer family) {
    return Stores.windowStoreBuilder(
        family.windows(SIZE, SIZE, /* duplicates= */ false), Serdes.Bytes(), Serdes.ByteArray());
  }

  @Override
  void insert(int id) {
    store.put(Data.key(id), Data.value(id, 0), Data.START);
  }

  @Override
  KeyValueIterator<?, byte[]> all() {
    return store.all();
  }
}
