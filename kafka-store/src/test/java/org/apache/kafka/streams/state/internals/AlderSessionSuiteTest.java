package org.apache.kafka.streams.state.internals;

import io.alderstate.kafka.AlderStores;
import java.time.Duration;
import org.apache.kafka.common.serialization.Serde;
import org.apache.kafka.streams.state.SessionBytesStoreSupplier;
import org.apache.kafka.streams.state.SessionStore;
import org.apache.kafka.streams.state.Stores;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

@ParameterizedClass
@MethodSource(OnEngine.VARIANTS)
class AlderSessionSuiteTest extends AbstractSessionBytesStoreTest {
  @Parameter(0)
  OnEngine engine;

  @Parameter(1)
  boolean transactional;

  @Override
  boolean transactional() {
    return transactional;
  }

  /** The enum is closed. This value makes the suite expect exact expiry and scans by end time. */
  @Override
  StoreType storeType() {
    return StoreType.InMemoryStore;
  }

  @Override
  <K, V> SessionStore<K, V> buildSessionStore(long retention, Serde<K> keys, Serde<V> values) {
    SessionBytesStoreSupplier supplier =
        AlderStores.sessionStore("sessions", Duration.ofMillis(retention));
    return Stores.sessionStoreBuilder(
            engine.supplier(SessionBytesStoreSupplier.class, supplier, SessionStore.class),
            keys,
            values)
        .build();
  }
}
