package io.alderstate.comparisons.kafka.bench;

import static java.util.Objects.requireNonNull;

import io.alderstate.comparisons.bench.Memory;
import java.util.Map;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.state.RocksDBConfigSetter;
import org.rocksdb.BlockBasedTableConfig;
import org.rocksdb.Cache;
import org.rocksdb.IndexType;
import org.rocksdb.LRUCache;
import org.rocksdb.Options;
import org.rocksdb.RocksDB;
import org.rocksdb.WriteBufferManager;

/**
 * RocksDB within a row's native memory: one cache that also pays for indexes, filters and write
 * buffers. It has one shard, and indexes and filters are partitioned, as a whole filter could push
 * all else out of a small shard. Kafka adds bloom filters itself.
 */
public final class BoundedRocksDb implements RocksDBConfigSetter {
  private static final String SHARED = "bench.rocksdb.memory";
  private static final double INDEX_AND_FILTER_SHARE = 0.25;

  /** Lives as long as the probe's JVM. */
  private record Shared(long bytes, Cache cache, WriteBufferManager writeBuffers) {}

  /** Returns the settings that keep a peer within {@code memory}. Alder needs none. */
  static Map<String, Object> settings(Memory memory) {
    long bytes = memory.nativeBytes();
    if (bytes == 0) {
      return Map.of();
    }
    RocksDB.loadLibrary();
    Cache cache = new LRUCache(bytes, 0, false, INDEX_AND_FILTER_SHARE);
    return Map.of(
        StreamsConfig.ROCKSDB_CONFIG_SETTER_CLASS_CONFIG,
        BoundedRocksDb.class,
        SHARED,
        new Shared(bytes, cache, new WriteBufferManager(bytes / 2, cache)));
  }

  @Override
  public void setConfig(String store, Options options, Map<String, Object> settings) {
    Shared shared = (Shared) requireNonNull(settings.get(SHARED));
    BlockBasedTableConfig table = (BlockBasedTableConfig) options.tableFormatConfig();
    table.setBlockCache(shared.cache());
    table.setCacheIndexAndFilterBlocks(true);
    table.setCacheIndexAndFilterBlocksWithHighPriority(true);
    table.setPinTopLevelIndexAndFilter(true);
    table.setIndexType(IndexType.kTwoLevelIndexSearch);
    table.setPartitionFilters(true);
    options.setTableFormatConfig(table);
    options.setWriteBufferManager(shared.writeBuffers());
    // A segment that is no longer written keeps its buffer, which must leave room for the others.
    boolean segment = store.contains(".");
    options.setWriteBufferSize(Math.min(64 << 20, shared.bytes() / (segment ? 8 : 4)));
  }

  @Override
  public void close(String store, Options options) {
    // The memory is shared between stores.
  }
}
