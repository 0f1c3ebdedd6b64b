package io.alderstate.flink.internal.state;

import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * One state's entries in the {@link ObjectCache}: a hash table by the bytes of their keys. It steps
 * aside while it fails its {@link CacheTrials}.
 */
abstract class CacheTable {
  /** Longer keys are left to the tree, unless they have to be pinned. */
  private static final int LONGEST_KEY = 1024;

  private static final int FIRST_BUCKETS = 8;
  private static final long MULTIPLIER = 0x9E3779B97F4A7C15L;
  private static final VarHandle LONGS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  final ObjectCache cache;
  final StateStore store;
  final String name;

  /** Kept by {@link DirtyEntries}. */
  int dirtyEntries;

  private final CacheTrials trials;
  private final long seed = ThreadLocalRandom.current().nextLong();
  private @Nullable CacheEntry[] buckets = new CacheEntry[FIRST_BUCKETS];
  private int size;

  private boolean isOff;
  private volatile boolean isQueried;

  CacheTable(ObjectCache cache, String name) {
    this.cache = cache;
    this.store = cache.store();
    this.name = name;
    this.trials = new CacheTrials(cache.capacity());
    if (cache.capacity() == 0) {
      isOff = true;
      trials.pauseForGood();
    }
  }

  /** Writes an entry's value to the tree. It may remove that entry, and no other. */
  abstract void save(CacheEntry entry) throws IOException;

  /** Returns the entry that has a say in the tree's entry of that key. */
  @Nullable CacheEntry covering(byte[] treeKey) {
    return find(treeKey, 0, treeKey.length);
  }

  /**
   * Called as a call ends that had the entry pinned. Only a write-back shows how an object has
   * grown, so one is due after 8 calls, 16, 32 and so on, and at least once in 1,024.
   */
  boolean isDueForMeasuring(CacheEntry entry) {
    int calls = ++entry.uses;
    return (calls & 7) == 0 && ((calls & (calls - 1)) == 0 || (calls & 1023) == 0);
  }

  /** Finds an entry for an access of the job. It may first evict any entry that is not pinned. */
  final @Nullable CacheEntry lookUp(byte[] key, int length) {
    store.checkOpen();
    cache.lookups++;
    if (trials.isPaused()) {
      trials.sitOut();
      return find(key, 0, length);
    }
    if (!trials.countLookup()) {
      evictAll();
    }
    CacheEntry entry = find(key, 0, length);
    // The write that follows a read that missed says nothing about whether keys come again.
    if (entry != null && entry.madeIn != cache.call) {
      entry.used = true;
      countHit();
    }
    return entry;
  }

  final @Nullable CacheEntry find(byte[] bytes, int from, int to) {
    if (size == 0) {
      return null;
    }
    int hash = hash(bytes, from, to);
    CacheEntry entry = buckets[hash & (buckets.length - 1)];
    while (entry != null
        && (entry.hash != hash
            || !Arrays.equals(entry.key, 0, entry.key.length, bytes, from, to))) {
      entry = entry.nextInBucket;
    }
    return entry;
  }

  /** Counts a new entry against the trial. */
  final void countEntry() {
    trials.countEntry();
  }

  /** Counts a hit that has spared the tree an insert and a removal. It repays the misses too. */
  final void countCancellation() {
    countHit();
    trials.countCancellation();
  }

  /** Counts work that there would not be without the cache against the trial. */
  final void countMisses(int lookups) {
    trials.countMisses(lookups);
  }

  final int size() {
    return size;
  }

  /** Returns true if the table takes entries at present, with keys of that length. */
  final boolean takes(int keyLength) {
    return !trials.isPaused() && keyLength <= LONGEST_KEY && cache.hasMemory();
  }

  /** Decides whether a key that was not found gets an entry. */
  final boolean admits(int keyLength) {
    boolean admits = takes(keyLength) && cache.admits();
    if (admits) {
      countEntry();
    }
    return admits;
  }

  /** Adds a clean entry without a value. */
  final CacheEntry add(byte[] key, int length) {
    CacheEntry entry = new CacheEntry(this, Arrays.copyOf(key, length));
    cache.add(entry);
    return entry;
  }

  final void evictAll() {
    if (size > 0) {
      cache.select(entry -> entry.table == this).forEach(cache::evict);
    }
    if (size == 0) {
      buckets = new CacheEntry[FIRST_BUCKETS];
    }
  }

  /** Empties the table for good, because the state's entries are also used in another way. */
  final void turnOff() {
    isOff = true;
    trials.pauseForGood();
    evictAll();
  }

  final boolean isOff() {
    return isOff;
  }

  /** From now on every write reaches the tree at once, where other threads look for it. */
  final void serveQueries() {
    if (!isQueried) {
      turnOff();
      isQueried = true;
    }
  }

  final boolean isQueried() {
    return isQueried;
  }

  /** Only for {@link ObjectCache#add}. */
  void link(CacheEntry entry) {
    if (++size > buckets.length / 2) {
      @Nullable CacheEntry[] old = buckets;
      buckets = new CacheEntry[2 * old.length];
      for (CacheEntry moved : old) {
        while (moved != null) {
          CacheEntry next = moved.nextInBucket;
          push(moved);
          moved = next;
        }
      }
    }
    entry.hash = hash(entry.key, 0, entry.key.length);
    push(entry);
  }

  /** Only for {@link ObjectCache#remove}. */
  @SuppressWarnings("ReferenceEquality")
  void unlink(CacheEntry entry) {
    int bucket = entry.hash & (buckets.length - 1);
    if (buckets[bucket] == entry) {
      buckets[bucket] = entry.nextInBucket;
    }
    for (CacheEntry other = buckets[bucket]; other != null; other = other.nextInBucket) {
      if (other.nextInBucket == entry) {
        other.nextInBucket = entry.nextInBucket;
        break;
      }
    }
    entry.nextInBucket = null;
    size--;
  }

  private void push(CacheEntry entry) {
    int bucket = entry.hash & (buckets.length - 1);
    entry.nextInBucket = buckets[bucket];
    buckets[bucket] = entry;
  }

  private void countHit() {
    trials.countHit();
    cache.hits++;
  }

  private int hash(byte[] bytes, int from, int to) {
    long hash = seed + (to - from);
    if (to - from < Long.BYTES) {
      for (int at = from; at < to; at++) {
        hash = Long.rotateLeft(hash, Byte.SIZE) ^ (bytes[at] & 0xFF);
      }
    } else {
      for (int at = from; at < to - Long.BYTES; at += Long.BYTES) {
        hash = mix(hash ^ (long) LONGS.get(bytes, at));
      }
      hash ^= (long) LONGS.get(bytes, to - Long.BYTES);
    }
    return (int) ((mix(hash) * MULTIPLIER) >>> Integer.SIZE);
  }

  private static long mix(long bits) {
    long product = bits * MULTIPLIER;
    return product ^ (product >>> Integer.SIZE);
  }
}
