package io.alderstate.comparisons.maps.btree;

import io.alderstate.Direction;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import org.rocksdb.BlockBasedTableConfig;
import org.rocksdb.BloomFilter;
import org.rocksdb.CompressionType;
import org.rocksdb.LRUCache;
import org.rocksdb.Options;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.RocksIterator;
import org.rocksdb.WriteOptions;

/** RocksDB at its best: no WAL, no compression, bloom filters, and all blocks in its cache. */
final class RocksPeer implements Peer {
  private static final long CACHE_BYTES = 1L << 30;

  static {
    RocksDB.loadLibrary();
  }

  private final Options options =
      new Options()
          .setCreateIfMissing(true)
          .setCompressionType(CompressionType.NO_COMPRESSION)
          .setMemtablePrefixBloomSizeRatio(0.1)
          .setMemtableWholeKeyFiltering(true)
          .setTableFormatConfig(
              new BlockBasedTableConfig()
                  .setBlockCache(new LRUCache(CACHE_BYTES))
                  .setFilterPolicy(new BloomFilter(10)));
  private final WriteOptions noWal = new WriteOptions().setDisableWAL(true);
  private final Path directory;
  private final RocksDB db;

  RocksPeer() {
    try {
      directory = Files.createTempDirectory("alder-rocksdb");
      db = RocksDB.open(options, directory.toString());
    } catch (IOException | RocksDBException e) {
      throw new IllegalStateException(e);
    }
  }

  @Override
  public byte @Nullable [] get(byte[] key) {
    try {
      return db.get(key);
    } catch (RocksDBException e) {
      throw new IllegalStateException(e);
    }
  }

  @Override
  public void put(byte[] key, byte[] value) {
    try {
      db.put(noWal, key, value);
    } catch (RocksDBException e) {
      throw new IllegalStateException(e);
    }
  }

  @Override
  public long scan(Direction direction) {
    boolean ascending = direction == Direction.ASCENDING;
    long sum = 0;
    try (RocksIterator entries = db.newIterator()) {
      Runnable seek = ascending ? entries::seekToFirst : entries::seekToLast;
      Runnable step = ascending ? entries::next : entries::prev;
      for (seek.run(); entries.isValid(); step.run()) {
        sum += Data.number(entries.key()) + Data.number(entries.value());
      }
    }
    return sum;
  }

  /** Compacts into one sorted run, then reads it all into the cache. */
  @Override
  public void settle() {
    try {
      db.compactRange();
    } catch (RocksDBException e) {
      throw new IllegalStateException(e);
    }
    scan(Direction.ASCENDING);
  }

  @Override
  public void close() {
    db.close();
    try {
      RocksDB.destroyDB(directory.toString(), options);
    } catch (RocksDBException e) {
      throw new IllegalStateException(e);
    }
  }
}
