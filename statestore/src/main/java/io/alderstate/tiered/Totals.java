package io.alderstate.tiered;

import java.util.concurrent.atomic.AtomicLong;

/** A number of entries and the length of their keys and values. Either may be negative. */
final class Totals {
  private final AtomicLong entries = new AtomicLong();
  private final AtomicLong bytes = new AtomicLong();

  /** The counts under way whose results are still to be added. The state's monitor guards it. */
  int pendingCounts;

  void add(long entryDelta, long byteDelta) {
    if (entryDelta != 0) {
      entries.addAndGet(entryDelta);
    }
    if (byteDelta != 0) {
      bytes.addAndGet(byteDelta);
    }
  }

  long entries() {
    return entries.get();
  }

  long bytes() {
    return bytes.get();
  }
}
