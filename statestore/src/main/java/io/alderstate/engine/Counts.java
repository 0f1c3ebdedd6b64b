package io.alderstate.engine;

import io.alderstate.Cursor;
import java.util.concurrent.atomic.LongAdder;

/** A map's running totals. Writers add to them just after a write has taken effect. */
public final class Counts {
  private final LongAdder entries = new LongAdder();
  private final LongAdder bytes = new LongAdder();

  /** Records a write. An overwrite of equal length touches no shared memory. */
  public void add(long entryDelta, long byteDelta) {
    if (entryDelta != 0) {
      entries.add(entryDelta);
    }
    if (byteDelta != 0) {
      bytes.add(byteDelta);
    }
  }

  /** Returns the number of entries. A removal counted before its insert cannot make it negative. */
  public long entries() {
    return Math.max(0, entries.sum());
  }

  /** Returns the total length of keys and values. */
  public long bytes() {
    return Math.max(0, bytes.sum());
  }

  /** Verifies the totals against a scan of the whole map. */
  public void check(Cursor all) {
    long scannedEntries = 0;
    long scannedBytes = 0;
    while (all.next()) {
      scannedEntries++;
      scannedBytes += (long) all.keyLength() + all.valueLength();
    }
    Checks.invariant(scannedEntries == entries.sum(), "the entry count equals a scan's");
    Checks.invariant(scannedBytes == bytes.sum(), "the byte count equals a scan's");
  }
}
