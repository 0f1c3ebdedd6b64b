package io.alderstate.comparisons.kafka.job;

import static java.util.Objects.requireNonNull;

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
 * RocksDB as Kafka's guide to memory management sets it up: one block cache for all stores, which
 * is also charged for their indexes, filters and write buffers. Kafka adds bloom filters itself.
 */
public final class TunedRocksDb implements RocksDBConfigSetter {
  /** The key under which the application's settings hold the {@link Memory}. */
  static final String MEMORY = "comparison.rocksdb.memory";

  private static final long WRITE_BUFFER_BYTES = 64 << 20;

  /**
   * The native memory of one application.
   *
   * @param isScarce true if the state is larger. A whole filter could then push all else out of a
   *     shard of the cache, so there is one shard, and indexes and filters are partitioned.
   */
  public record Memory(long bytes, boolean isScarce, Cache cache, WriteBufferManager writeBuffers)
      implements AutoCloseable {

    public static Memory of(long bytes, boolean isScarce) {
      RocksDB.loadLibrary();
      double indexAndFilterShare = isScarce ? 0.25 : 0.1;
      Cache cache = new LRUCache(bytes, isScarce ? 0 : -1, false, indexAndFilterShare);
      return new Memory(bytes, isScarce, cache, new WriteBufferManager(bytes / 2, cache));
    }

    /** Returns the settings that keep an application's stores within this memory. */
    public Map<String, Object> settings() {
      return Map.of(
          StreamsConfig.ROCKSDB_CONFIG_SETTER_CLASS_CONFIG, TunedRocksDb.class, MEMORY, this);
    }

    @Override
    public void close() {
      writeBuffers.close();
      cache.close();
    }
  }

  @Override
  public void setConfig(String store, Options options, Map<String, Object> settings) {
    Memory memory = (Memory) requireNonNull(settings.get(MEMORY));
    BlockBasedTableConfig table = (BlockBasedTableConfig) options.tableFormatConfig();
    table.setBlockCache(memory.cache());
    table.setCacheIndexAndFilterBlocks(true);
    table.setCacheIndexAndFilterBlocksWithHighPriority(true);
    table.setPinTopLevelIndexAndFilter(true);
    if (memory.isScarce()) {
      table.setIndexType(IndexType.kTwoLevelIndexSearch);
      table.setPartitionFilters(true);
    }
    options.setTableFormatConfig(table);
    options.setWriteBufferManager(memory.writeBuffers());
    // A segment that is no longer written keeps its buffer, which must leave room for the others.
    boolean isSegment = store.contains(".");
    options.setWriteBufferSize(
        memory.isScarce()
            ? Math.min(WRITE_BUFFER_BYTES, memory.bytes() / (isSegment ? 8 : 4))
            : WRITE_BUFFER_BYTES);
  }

  @Override
  public void close(String store, Options options) {
    // The memory is shared between stores; its application closes it.
  }
}
