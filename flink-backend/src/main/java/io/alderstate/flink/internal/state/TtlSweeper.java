package io.alderstate.flink.internal.state;

import io.alderstate.Cursor;
import io.alderstate.Direction;
import io.alderstate.KeyRange;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Arrays;
import org.apache.flink.runtime.state.ttl.TtlTimeProvider;
import org.apache.flink.runtime.state.ttl.TtlUtils;
import org.jspecify.annotations.Nullable;

/**
 * Removes the expired entries of one state, walking round it a few entries at a time.
 *
 * <p>Accesses and writes earn credit, and visiting an entry spends it. A write earns more than its
 * entry costs to visit, so the sweep keeps up with any writer. After a full round the oldest
 * timestamp is known, and the sweep rests until that one expires.
 *
 * <p>An instance belongs to one thread, but touches keys that other threads may be writing. It
 * therefore changes an entry only by compare-and-set. If the key's own thread has just read a list
 * chunk and writes it back, expired elements return, and Flink's TTL wrapper hides them.
 *
 * <p>What waits in the cache is no older than the tree's entry. So the sweep can go by the tree,
 * and needs the cache only for an entry that looks expired.
 */
final class TtlSweeper {
  /** Credit is spent in batches of this size, to share the cost of finding the position. */
  private static final int BATCH = 64;

  /** Each this many bytes of a value cost as much as one more entry. */
  private static final int BYTES_PER_CREDIT = 512;

  /** What it costs to jump over the entries of other states. */
  private static final int SEEK_COST = 2;

  /** With 3, expired entries level off at no more than about half the live ones. */
  private static final int CREDIT_PER_WRITE = 3;

  private static final byte[] START = {};

  private final StateStore store;
  private final int stateId;
  private final Elements elements;
  private final long ttl;
  private final TtlTimeProvider clock;
  private final ValueBuffers buffers = new ValueBuffers();

  private byte[] key = new byte[64];
  private byte[] position = START;
  private long credit;
  private @Nullable CacheTable cached;

  /** No entry is older than this, as far as the last full round could tell. */
  private long oldest = Long.MIN_VALUE;

  private long oldestOfRound = Long.MAX_VALUE;

  TtlSweeper(StateStore store, int stateId, Elements elements, long ttl, TtlTimeProvider clock) {
    this.store = store;
    this.stateId = stateId;
    this.elements = elements;
    this.ttl = ttl;
    this.clock = clock;
  }

  /** Names the part of this thread's cache that holds entries of the state. */
  void sweepBelow(CacheTable table) {
    cached = table;
  }

  void written(int valueLength) {
    advance(CREDIT_PER_WRITE * cost(valueLength));
  }

  /** Earns the credit to visit that many entries. */
  void advance(int entries) {
    credit += entries;
    if (credit >= BATCH) {
      try {
        sweep(clock.currentTimestamp());
      } catch (IOException e) {
        throw new UncheckedIOException("Could not read state to remove expired entries.", e);
      }
    }
  }

  private void sweep(long now) throws IOException {
    if (!TtlUtils.expired(oldest, ttl, now)) {
      credit = 0;
      return;
    }
    // What is written behind the position from now on is no older than this.
    oldestOfRound = Math.min(oldestOfRound, now);
    while (credit > 0) {
      if (!sweepFromPosition(now)) {
        position = START;
        oldest = oldestOfRound;
        oldestOfRound = Long.MAX_VALUE;
        credit = Math.min(credit, 0);
      }
    }
  }

  /** Stops when the credit ends, or a seek is needed. False at the end of the tree. */
  private boolean sweepFromPosition(long now) throws IOException {
    KeyLayout layout = store.layout();
    try (Cursor cursor = store.tree().cursor(KeyRange.of(position, null), Direction.ASCENDING)) {
      while (cursor.next()) {
        if (cursor.keyLength() > key.length) {
          key = new byte[cursor.keyLength()];
        }
        cursor.copyKey(key, 0);
        int found = layout.stateId(key);
        if (found != stateId) {
          position = layout.prefix(layout.group(key) + (found < stateId ? 0 : 1), stateId);
          credit -= SEEK_COST;
          return true;
        }
        if (!visit(cursor, now)) {
          position = cursor.key();
          return true;
        }
        credit -= cost(cursor.valueLength());
        if (credit <= 0) {
          position = KeyRange.successor(cursor.key());
          return true;
        }
      }
    }
    return false;
  }

  /** Returns false if the cache had a newer value, so that the cursor is out of date. */
  private boolean visit(Cursor cursor, long now) throws IOException {
    byte[] value = buffers.copy(cursor);
    long first = firstTimestamp(value);
    if (TtlUtils.expired(first, ttl, now)) {
      byte[] entryKey = cursor.key();
      CacheEntry above = cached == null ? null : cached.covering(entryKey);
      if (above != null && !above.pinned) {
        boolean wasDirty = above.dirty;
        above.table.cache.evict(above);
        if (wasDirty) {
          return false;
        }
      }
      if (above == null || !above.pinned) {
        first = removeExpired(entryKey, Arrays.copyOf(value, cursor.valueLength()), now);
      }
    }
    oldestOfRound = Math.min(oldestOfRound, first);
    return true;
  }

  /** Returns the first timestamp that is left. */
  private long removeExpired(byte[] entryKey, byte[] seen, long now) throws IOException {
    byte[] kept =
        elements.rewrite(
            seen, element -> TtlUtils.expired(timestamp(element, 0), ttl, now) ? null : element);
    store.tree().compareAndSet(entryKey, seen, kept);
    return kept == null ? Long.MAX_VALUE : firstTimestamp(kept);
  }

  private long firstTimestamp(byte[] value) throws IOException {
    int offset = elements.firstOffset(value);
    return offset < 0 ? Long.MAX_VALUE : timestamp(value, offset);
  }

  /** Flink's TTL serializer starts each element with the time of its last access. */
  private long timestamp(byte[] bytes, int offset) throws IOException {
    return buffers.view(bytes, offset, Long.BYTES).readLong();
  }

  private static int cost(int valueLength) {
    return 1 + valueLength / BYTES_PER_CREDIT;
  }
}
