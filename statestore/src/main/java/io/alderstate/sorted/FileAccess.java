package io.alderstate.sorted;

import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/** What the files of one map share: a cache, a codec, and counts of their reads. */
public final class FileAccess {
  final BlockCache cache = new BlockCache();
  final @Nullable Compression compression;
  final LongAdder bytesRead = new LongAdder();
  private final LongAdder readsFromDisk = new LongAdder();

  /** Without {@code compression}, a compressed block cannot be read. */
  public FileAccess(@Nullable Compression compression) {
    this.compression = compression;
  }

  public BlockCache cache() {
    return cache;
  }

  /** Starts a lookup or scan of the application's. It fills the cache. */
  public Read foreground() {
    return new Read(true, readsFromDisk);
  }

  /** Starts the lookup that precedes a write. It fills the cache, and is not counted as a read. */
  public Read ownLookup() {
    return new Read(true, null);
  }

  /** Starts a pass of Alder's own, which would only push useful blocks out of the cache. */
  public Read background() {
    return new Read(false, null);
  }

  /** Returns the bytes read from the files, for any purpose. */
  public long bytesRead() {
    return bytesRead.sum();
  }

  /** Returns how many {@link #foreground} reads needed a block from disk. */
  public long readsFromDisk() {
    return readsFromDisk.sum();
  }

  /** One lookup or scan, over any number of files. One thread uses it at a time. */
  public static final class Read {
    private final boolean fillsCache;
    private final @Nullable LongAdder counter;
    private boolean counted;

    private Read(boolean fillsCache, @Nullable LongAdder counter) {
      this.fillsCache = fillsCache;
      this.counter = counter;
    }

    boolean fillsCache() {
      return fillsCache;
    }

    void wentToDisk() {
      if (counter != null && !counted) {
        counted = true;
        counter.increment();
      }
    }
  }
}
