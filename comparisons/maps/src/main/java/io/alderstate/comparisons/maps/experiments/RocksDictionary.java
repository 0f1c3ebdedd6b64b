package io.alderstate.comparisons.maps.experiments;

import java.io.IOException;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.stream.Stream;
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

/** RocksDB with no WAL and no compression, with bloom filters, and with room to cache it all. */
final class RocksDictionary implements Dictionary {
  static {
    RocksDB.loadLibrary();
  }

  /** RocksDB has no conditional write, so one is a read and a write under one of these locks. */
  private final Object[] stripes = Stream.generate(Object::new).limit(1024).toArray();

  private final WriteOptions noWal = new WriteOptions().setDisableWAL(true);
  private final Options options = new Options().setCreateIfMissing(true);
  private final String directory;
  private final RocksDB db;

  RocksDictionary() {
    BlockBasedTableConfig tables = new BlockBasedTableConfig();
    tables.setFilterPolicy(new BloomFilter(10)).setBlockCache(new LRUCache(1L << 30));
    options.setTableFormatConfig(tables).setCompressionType(CompressionType.NO_COMPRESSION);
    options.setMemtableWholeKeyFiltering(true).setMemtablePrefixBloomSizeRatio(0.1);
    try {
      directory = Files.createTempDirectory("alder-rocksdb").toString();
      db = RocksDB.open(options, directory);
    } catch (IOException | RocksDBException e) {
      throw new IllegalStateException(e);
    }
  }

  @Override
  public byte @Nullable [] search(byte[] key) {
    try {
      return db.get(key);
    } catch (RocksDBException e) {
      throw new IllegalStateException(e);
    }
  }

  @Override
  public boolean insert(byte[] key) {
    synchronized (stripe(key)) {
      boolean absent = search(key) == null;
      if (absent) {
        run(() -> db.put(noWal, key, key));
      }
      return absent;
    }
  }

  @Override
  public boolean delete(byte[] key) {
    synchronized (stripe(key)) {
      boolean present = search(key) != null;
      if (present) {
        run(() -> db.delete(noWal, key));
      }
      return present;
    }
  }

  @Override
  public int scan(byte[] from, int limit) {
    int count = 0;
    try (RocksIterator entries = db.newIterator()) {
      for (entries.seek(from); count < limit && entries.isValid(); entries.next()) {
        Keys.checkEntry(entries.key(), entries.value());
        count++;
      }
    }
    return count;
  }

  @Override
  public void settle() {
    run(db::compactRange);
    scan(Keys.newBuffer(), Integer.MAX_VALUE);
  }

  @Override
  public void close() {
    db.close();
    run(() -> RocksDB.destroyDB(directory, options));
  }

  private Object stripe(byte[] key) {
    return stripes[Math.floorMod(Arrays.hashCode(key), stripes.length)];
  }

  private static void run(Call call) {
    try {
      call.run();
    } catch (RocksDBException e) {
      throw new IllegalStateException(e);
    }
  }

  private interface Call {
    void run() throws RocksDBException;
  }
}
