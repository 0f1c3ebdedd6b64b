package io.alderstate.comparisons.kafka.bench;

import io.alderstate.comparisons.launch.ComparisonException;
import io.alderstate.kafka.AlderStores;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.state.KeyValueBytesStoreSupplier;
import org.apache.kafka.streams.state.RocksDBConfigSetter;
import org.apache.kafka.streams.state.SessionBytesStoreSupplier;
import org.apache.kafka.streams.state.Stores;
import org.apache.kafka.streams.state.WindowBytesStoreSupplier;
import org.rocksdb.BlockBasedTableConfig;
import org.rocksdb.Cache;
import org.rocksdb.LRUCache;
import org.rocksdb.Options;

/** One family of stores, and the settings under which it is measured. */
record Peer(String name) {
  static final String ALDER = "alder";
  static final String ROCKSDB = "rocksdb";
  static final String HEAP = "heap";

  private static final String STORE = "store";

  Peer {
    if (!List.of(ALDER, ROCKSDB, HEAP).contains(name)) {
      throw new ComparisonException(
          "There is no peer \"" + name + "\". Choose from: alder, rocksdb, heap.");
    }
  }

  KeyValueBytesStoreSupplier keyValues() {
    return switch (name) {
      case ALDER -> AlderStores.keyValueStore(STORE);
      case ROCKSDB -> Stores.persistentKeyValueStore(STORE);
      default -> Stores.inMemoryKeyValueStore(STORE);
    };
  }

  WindowBytesStoreSupplier windows(Duration retention, Duration size, boolean duplicates) {
    return switch (name) {
      case ALDER -> AlderStores.windowStore(STORE, retention, size, duplicates);
      case ROCKSDB -> Stores.persistentWindowStore(STORE, retention, size, duplicates);
      default -> Stores.inMemoryWindowStore(STORE, retention, size, duplicates);
    };
  }

  SessionBytesStoreSupplier sessions(Duration retention) {
    return switch (name) {
      case ALDER -> AlderStores.sessionStore(STORE, retention);
      case ROCKSDB -> Stores.persistentSessionStore(STORE, retention);
      default -> Stores.inMemorySessionStore(STORE, retention);
    };
  }

  static Properties settings(String broker, Path stateDir) {
    Properties settings = new Properties();
    settings.put(StreamsConfig.APPLICATION_ID_CONFIG, "bench");
    settings.put(StreamsConfig.BOOTSTRAP_SERVERS_CONFIG, broker);
    settings.put(StreamsConfig.STATE_DIR_CONFIG, stateDir.toString());
    settings.put(StreamsConfig.ROCKSDB_CONFIG_SETTER_CLASS_CONFIG, InMemoryRocksDb.class);
    return settings;
  }

  /** Gives RocksDB a block cache that holds all of the data. Kafka adds bloom filters itself. */
  public static final class InMemoryRocksDb implements RocksDBConfigSetter {
    private final Cache cache = new LRUCache(1L << 30);

    @Override
    public void setConfig(String store, Options options, Map<String, Object> settings) {
      BlockBasedTableConfig table = (BlockBasedTableConfig) options.tableFormatConfig();
      options.setTableFormatConfig(table.setBlockCache(cache));
    }

    @Override
    public void close(String store, Options options) {
      cache.close();
    }
  }
}
