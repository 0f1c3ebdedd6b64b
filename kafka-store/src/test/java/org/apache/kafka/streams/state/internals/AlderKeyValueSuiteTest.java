package org.apache.kafka.streams.state.internals;

import io.alderstate.kafka.AlderStores;
import org.apache.kafka.common.serialization.Serde;
import org.apache.kafka.streams.processor.StateStoreContext;
import org.apache.kafka.streams.state.KeyValueBytesStoreSupplier;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.Stores;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

@ParameterizedClass
@MethodSource(OnEngine.VARIANTS)
class AlderKeyValueSuiteTest extends AbstractKeyValueStoreTest {
  @Parameter(0)
  OnEngine engine;

  @Parameter(1)
  boolean transactional;

  @Override
  protected boolean transactional() {
    return transactional;
  }

  @Override
  @SuppressWarnings("unchecked") // The suite hands over its serdes through the context.
  protected <K, V> KeyValueStore<K, V> createKeyValueStore(StateStoreContext context) {
    KeyValueBytesStoreSupplier supplier =
        engine.supplier(
            KeyValueBytesStoreSupplier.class,
            AlderStores.keyValueStore("my-store"),
            KeyValueStore.class);
    KeyValueStore<K, V> created =
        Stores.keyValueStoreBuilder(
                supplier, (Serde<K>) context.keySerde(), (Serde<V>) context.valueSerde())
            .build();
    created.init(context, created);
    return created;
  }
}
