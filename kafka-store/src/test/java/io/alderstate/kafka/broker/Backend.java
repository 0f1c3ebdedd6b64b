package io.alderstate.kafka.broker;

import io.alderstate.kafka.AlderStores;
import io.alderstate.kafka.testing.Drivers;
import io.alderstate.kafka.testing.KafkaRelease;
import java.time.Duration;
import java.util.Map;
import org.apache.kafka.streams.state.BuiltInDslStoreSuppliers;
import org.apache.kafka.streams.state.DslSessionParams;
import org.apache.kafka.streams.state.DslStoreSuppliers;
import org.apache.kafka.streams.state.DslWindowParams;
import org.apache.kafka.streams.state.RocksDBConfigSetter;
import org.apache.kafka.streams.state.SessionBytesStoreSupplier;
import org.apache.kafka.streams.state.Stores;
import org.apache.kafka.streams.state.VersionedBytesStoreSupplier;
import org.apache.kafka.streams.state.WindowBytesStoreSupplier;
import org.rocksdb.InfoLogLevel;
import org.rocksdb.Options;

/** The stores that a {@link ScriptRun} runs on. */
enum Backend {
  ALDER(Drivers.ALDER),
  ROCKSDB(Drivers.ROCKSDB),
  /** Kafka's stores, with a retention that loses nothing whatever the operator asks for. */
  NEVER_EXPIRING(NeverExpiring.class.getName());

  final String suppliers;

  Backend(String suppliers) {
    this.suppliers = suppliers;
  }

  VersionedBytesStoreSupplier versioned(String name, Duration history) {
    return this == ALDER
        ? AlderStores.versionedKeyValueStore(name, history)
        : Stores.persistentVersionedKeyValueStore(name, history);
  }

  /** Makes a database cheap to open: each segment of each store is one, opened at every start. */
  public static final class SmallDatabases implements RocksDBConfigSetter {
    @Override
    public void setConfig(String store, Options options, Map<String, Object> configs) {
      options.setAllowFAllocate(false);
      options.setMaxFileOpeningThreads(1);
      options.setWriteBufferSize(64 << 10);
      options.setStatsDumpPeriodSec(0);
      options.setStatsPersistPeriodSec(0);
      options.setInfoLogLevel(InfoLogLevel.HEADER_LEVEL);
    }

    @Override
    public void close(String store, Options options) {}
  }

  /** Public, because Kafka creates it. */
  public static final class NeverExpiring
      extends BuiltInDslStoreSuppliers.RocksDBDslStoreSuppliers {
    private static final Duration FOR_EVER = Duration.ofDays(10_000);

    @Override
    @SuppressWarnings("deprecation")
    public WindowBytesStoreSupplier windowStore(DslWindowParams asked) {
      // After a restart, RocksDB overwrites a duplicate that has the same time and number.
      DslStoreSuppliers stores =
          asked.retainDuplicates()
              ? BuiltInDslStoreSuppliers.IN_MEMORY
              : BuiltInDslStoreSuppliers.ROCKS_DB;
      if (!KafkaRelease.isAtLeast("4.3")) {
        return stores.windowStore(
            new DslWindowParams(
                asked.name(),
                FOR_EVER,
                asked.windowSize(),
                asked.retainDuplicates(),
                asked.emitStrategy(),
                asked.isSlidingWindow(),
                asked.isTimestamped()));
      }
      return stores.windowStore(
          new DslWindowParams(
              asked.name(),
              FOR_EVER,
              asked.windowSize(),
              asked.retainDuplicates(),
              asked.emitStrategy(),
              asked.isSlidingWindow(),
              asked.dslStoreFormat()));
    }

    @Override
    @SuppressWarnings("deprecation")
    public SessionBytesStoreSupplier sessionStore(DslSessionParams asked) {
      return super.sessionStore(
          KafkaRelease.isAtLeast("4.3")
              ? new DslSessionParams(
                  asked.name(), FOR_EVER, asked.emitStrategy(), asked.storeFormat())
              : new DslSessionParams(asked.name(), FOR_EVER, asked.emitStrategy()));
    }
  }
}
