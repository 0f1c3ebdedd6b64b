package io.alderstate.tiered;

import io.alderstate.engine.HeapLayout;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The values of spilled keys that were read lately, and which keys had none. Hot keys are
 * scattered, so a block of a file would hold one of them beside dozens of cold ones.
 *
 * <p>This is one stripe's part. {@link SpilledKeys} changes it under the stripe's lock, and reads
 * it optimistically: a racing {@link #get} does not throw, and its answer is thrown away.
 */
final class RowCache {
  /** What {@link #get} returns for a key that is known to have no value. Compare by identity. */
  static final byte[] NO_VALUE = new byte[0];

  /** A key may be in any of this many slots, which lie together. */
  private static final int WAYS = 4;

  /** A row may take this share of the capacity at most. */
  private static final int LARGEST_SHARE = 8;

  /*   row = used since the hand passed (1) | has no value (1) | key length (2) | key | value   */
  private static final int USED = 0;
  private static final int ABSENT = 1;
  private static final int HEADER = 4;

  private static final Table NO_TABLE = new Table(0);

  private static final class Table {
    final int[] hashes;
    final byte[] @Nullable [] rows;

    Table(int slots) {
      hashes = new int[slots];
      rows = new byte[slots][];
    }

    int firstSlot(int hash) {
      return (hash * WAYS) & (rows.length - 1);
    }
  }

  private final RecentLookups recent = new RecentLookups();
  private Table table = NO_TABLE;
  private int count;
  private int hand;
  private long rowBytes;

  /** Returns a copy of the value, {@link #NO_VALUE}, or null if the key is not cached. */
  byte @Nullable [] get(byte[] key, int hash) {
    Table current = table;
    int slot = find(current, key, hash);
    byte[] row = slot < 0 ? null : current.rows[slot];
    if (row == null || row.length < HEADER + key.length) {
      return null;
    }
    row[USED] = 1;
    return row[ABSENT] != 0 ? NO_VALUE : Arrays.copyOfRange(row, HEADER + key.length, row.length);
  }

  /** Returns what {@link RecentLookups#length} does. */
  int recentLength(long hash) {
    return recent.length(hash);
  }

  /**
   * Takes the result of a lookup that missed here. Caching every one would make the collector copy
   * rows that nobody reads again, so a key has to come twice.
   */
  void offer(byte[] key, long hash, byte @Nullable [] value, long capacity) {
    recent.fit(capacity);
    if (recent.knows(hash)) {
      add(key, (int) hash, value, value == null ? 0 : value.length, capacity);
    }
    recent.record(hash, value == null ? RecentLookups.ABSENT : value.length);
  }

  /** Records a write, if the key is cached. Keys that are only written would flood the cache. */
  void update(byte[] key, long fullHash, byte @Nullable [] value, int valueLength, long capacity) {
    if (recent.knows(fullHash)) {
      recent.record(fullHash, value == null ? RecentLookups.ABSENT : valueLength);
    }
    int hash = (int) fullHash;
    int slot = find(table, key, hash);
    byte[] row = slot < 0 ? null : table.rows[slot];
    if (row == null) {
      return;
    }
    if (value != null && row.length == HEADER + key.length + valueLength) {
      row[ABSENT] = 0;
      System.arraycopy(value, 0, row, HEADER + key.length, valueLength);
    } else {
      clear(slot);
      if (value != null) {
        add(key, hash, value, valueLength, capacity);
      }
    }
  }

  /** Adds a key that is not cached. */
  private void add(byte[] key, int hash, byte @Nullable [] value, int valueLength, long capacity) {
    long length = (long) HEADER + key.length + valueLength;
    if (key.length > Character.MAX_VALUE || length > capacity / LARGEST_SHARE) {
      return;
    }
    if (2 * count >= table.rows.length && heapBytes() + 2 * tableBytes() < capacity) {
      resize(Math.max(WAYS, 2 * table.rows.length));
    }
    byte[] row = new byte[(int) length];
    row[ABSENT] = (byte) (value == null ? 1 : 0);
    row[2] = (byte) (key.length >>> Byte.SIZE);
    row[3] = (byte) key.length;
    System.arraycopy(key, 0, row, HEADER, key.length);
    if (value != null) {
      System.arraycopy(value, 0, row, HEADER + key.length, valueLength);
    }
    place(row, hash);
    trim(capacity);
  }

  /** Evicts rows, passing once over each that was used, until the cache fits. */
  void trim(long capacity) {
    recent.fit(capacity);
    if (2 * tableBytes() > capacity) {
      table = NO_TABLE;
      count = 0;
      rowBytes = 0;
    }
    for (int chances = table.rows.length; count > 0 && heapBytes() > capacity; chances--) {
      hand = (hand + 1) & (table.rows.length - 1);
      byte[] row = table.rows[hand];
      if (row != null && row[USED] != 0 && chances > 0) {
        row[USED] = 0;
      } else {
        clear(hand);
      }
    }
  }

  long heapBytes() {
    return rowBytes + tableBytes() + recent.heapBytes();
  }

  private long tableBytes() {
    return (long) table.rows.length * (Integer.BYTES + HeapLayout.REFERENCE);
  }

  private void place(byte[] row, int hash) {
    if (table.rows.length == 0) {
      return;
    }
    int first = table.firstSlot(hash);
    int chosen = first + (count & (WAYS - 1));
    for (int slot = first; slot < first + WAYS; slot++) {
      byte[] other = table.rows[slot];
      if (other == null) {
        chosen = slot;
        break;
      }
      chosen = other[USED] == 0 ? slot : chosen;
    }
    clear(chosen);
    table.hashes[chosen] = hash;
    table.rows[chosen] = row;
    count++;
    rowBytes += HeapLayout.array(row.length);
  }

  private void clear(int slot) {
    byte[] row = table.rows[slot];
    if (row != null) {
      table.rows[slot] = null;
      count--;
      rowBytes -= HeapLayout.array(row.length);
    }
  }

  private void resize(int slots) {
    Table old = table;
    table = new Table(slots);
    count = 0;
    rowBytes = 0;
    for (int slot = 0; slot < old.rows.length; slot++) {
      byte[] row = old.rows[slot];
      if (row != null) {
        place(row, old.hashes[slot]);
      }
    }
  }

  private static int find(Table table, byte[] key, int hash) {
    int first = table.firstSlot(hash);
    for (int slot = first; table.rows.length > 0 && slot < first + WAYS; slot++) {
      byte[] row = table.hashes[slot] == hash ? table.rows[slot] : null;
      if (row != null
          && row.length >= HEADER + key.length
          && (((row[2] & 0xFF) << Byte.SIZE) | (row[3] & 0xFF)) == key.length
          && Arrays.equals(row, HEADER, HEADER + key.length, key, 0, key.length)) {
        return slot;
      }
    }
    return -1;
  }
}
