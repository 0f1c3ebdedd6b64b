package io.alderstate.engine;

import io.alderstate.Cursor;
import java.util.concurrent.atomic.LongAdder;

/** A map's running totals. Writers add to them just after a write has taken effect. */
public final class Counts {
  private final LongAdder entries = new LongAdder();
  private final LongAdder bytes = new LongAdder();
  private final LongAdder overhead = new LongAdder();

  /** Records a write. An overwrite of equal length touches no shared memory. */
  public void add(long entryDelta, long byteDelta) {
    if (entryDelta != 0) {
      entries.add(entryDelta);
    }
    if (byteDelta != 0) {
      bytes.add(byteDelta);
    }
  }

  /** Records a change in the heap that does not follow from the entries' number and length. */
  public void addOverhead(long delta) {
    if (delta != 0) {
      overhead.add(delta);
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

  /** Returns the heap of a map that spends {@code bytesPerEntry} on every entry alike. */
  public long heapBytes(int bytesPerEntry) {
    return bytes() + entries() * bytesPerEntry + Math.max(0, overhead.sum());
  }

  /** Verifies the totals against a scan of the whole map, and the overhead of its nodes. */
  public void check(Cursor all, long foundOverhead) {
    long scannedEntries = 0;
    long scannedBytes = 0;
    while (all.next()) {
      scannedEntries++;
      scannedBytes += (long) all.keyLength() + all.valueLength();
    }
    Checks.invariant(scannedEntries == entries.sum(), "the entry count equals a scan's");
    Checks.invariant(scannedBytes == bytes.sum(), "the byte count equals a scan's");
    Checks.invariant(foundOverhead == overhead.sum(), "the overhead equals that of the nodes");
  }
}
