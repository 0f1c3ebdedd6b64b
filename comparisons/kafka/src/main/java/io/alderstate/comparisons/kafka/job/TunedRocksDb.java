package io.alderstate.comparisons.kafka.job;

import static java.util.Objects.requireNonNull;

import java.util.Map;
import org.apache.kafka.streams.state.RocksDBConfigSetter;
import org.rocksdb.BlockBasedTableConfig;
import org.rocksdb.Cache;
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

  /** The native memory of one application. */
  record Memory(Cache cache, WriteBufferManager writeBuffers) implements AutoCloseable {
    private static final double INDEX_AND_FILTER_SHARE = 0.1;

    static Memory of(long bytes) {
      RocksDB.loadLibrary();
      Cache cache = new LRUCache(bytes, -1, false, INDEX_AND_FILTER_SHARE);
      return new Memory(cache, new WriteBufferManager(bytes / 2, cache));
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
    options.setTableFormatConfig(table);
    options.setWriteBufferManager(memory.writeBuffers());
    options.setWriteBufferSize(WRITE_BUFFER_BYTES);
  }

  @Override
  public void close(String store, Options options) {
    // The memory is shared between stores; its application closes it.
  }
}
