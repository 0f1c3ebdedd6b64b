package io.alderstate.tiered;

import java.util.concurrent.atomic.AtomicLong;

/** A number of entries and the length of their keys and values. Either may be negative. */
final class Totals {
  private final AtomicLong entries = new AtomicLong();
  private final AtomicLong bytes = new AtomicLong();

  /** The counts under way whose results are still to be added. The state's monitor guards it. */
  int pendingCounts;

  /** Whether a removal has been counted without a lookup. Only a new count makes up for that. */
  volatile boolean hasGuesses;

  void add(long entryDelta, long byteDelta) {
    if (entryDelta != 0) {
      entries.addAndGet(entryDelta);
    }
    if (byteDelta != 0) {
      bytes.addAndGet(byteDelta);
    }
  }

  /** Notes a guess, and takes back what earlier ones are thought to have got wrong. */
  void guessed(long entryCorrection, long byteCorrection) {
    hasGuesses = true;
    add(entryCorrection, byteCorrection);
  }

  long entries() {
    return entries.get();
  }

  long bytes() {
    return bytes.get();
  }
}
