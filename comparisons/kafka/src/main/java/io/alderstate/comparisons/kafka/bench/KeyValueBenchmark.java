package io.alderstate.comparisons.kafka.bench;

import java.nio.ByteBuffer;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.KeyValue;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.StoreBuilder;
import org.apache.kafka.streams.state.Stores;
import org.openjdk.jmh.annotations.Benchmark;

/** What an aggregation does per record, and how an outer join looks at its oldest rows. */
public class KeyValueBenchmark extends StoreBenchmark<KeyValueStore<Bytes, byte[]>> {

  @Benchmark
  public void getThenPut() {
    int id = randomId();
    Bytes key = Data.key(id);
    store.put(key, Data.value(id, Data.count(id, store.get(key)) + 1));
    updates++;
  }

  @Benchmark
  public long firstTenRows() {
    long sum = 0;
    try (KeyValueIterator<Bytes, byte[]> rows = store.all()) {
      for (int row = 0; row < 10; row++) {
        KeyValue<Bytes, byte[]> next = rows.next();
        sum += Data.count((int) ByteBuffer.wrap(next.key.get()).getLong(Long.BYTES), next.value);
      }
    }
    return sum;
  }

  @Override
  StoreBuilder<KeyValueStore<Bytes, byte[]>> builder(Peer family) {
    return Stores.keyValueStoreBuilder(family.keyValues(), Serdes.Bytes(), Serdes.ByteArray());
  }

  @Override
  void insert(int id) {
    store.put(Data.key(id), Data.value(id, 0));
  }

  @Override
  KeyValueIterator<?, byte[]> all() {
    return store.all();
  }
}
