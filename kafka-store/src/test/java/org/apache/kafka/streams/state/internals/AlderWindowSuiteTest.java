package org.apache.kafka.streams.state.internals;

import io.alderstate.kafka.AlderStores;
import java.time.Duration;
import org.apache.kafka.common.serialization.Serde;
import org.apache.kafka.streams.state.Stores;
import org.apache.kafka.streams.state.WindowBytesStoreSupplier;
import org.apache.kafka.streams.state.WindowStore;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

@ParameterizedClass
@MethodSource(OnEngine.VARIANTS)
class AlderWindowSuiteTest extends AbstractWindowBytesStoreTest {
  @Parameter(0)
  OnEngine engine;

  @Parameter(1)
  boolean transactional;

  @Override
  boolean transactional() {
    return transactional;
  }

  @Override
  <K, V> WindowStore<K, V> buildWindowStore(
      long retention, long size, boolean duplicates, Serde<K> keys, Serde<V> values) {
    WindowBytesStoreSupplier supplier =
        AlderStores.windowStore(
            "windows", Duration.ofMillis(retention), Duration.ofMillis(size), duplicates);
    return Stores.windowStoreBuilder(
            engine.supplier(WindowBytesStoreSupplier.class, supplier, WindowStore.class),
            keys,
            values)
        .build();
  }
}
