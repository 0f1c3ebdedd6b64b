package io.alderstate.log;

import io.alderstate.ChangeCursor;
import io.alderstate.Cursor;
import java.util.Arrays;
import java.util.List;

/** Merges a base and its deltas in one pass, so that a restore is a single bulk load. */
public final class Replay implements Cursor {
  private final Source[] sources;

  /** A binary heap of the sources that have an entry: least key first, and then newest first. */
  private final Source[] heap;

  private int heapSize;
  private boolean started;

  /** The key that was returned or dropped last. */
  private byte[] key = new byte[64];

  private int keyLength;

  private Replay(List<? extends ChangeCursor> oldestFirst) {
    sources = new Source[oldestFirst.size()];
    Arrays.setAll(sources, i -> new Source(oldestFirst.get(i), i));
    heap = new Source[sources.length];
  }

  /**
   * Returns the entries left by applying each of some ascending cursors in turn: the newest change
   * of a key wins, and removed keys are left out. Closing the result closes them all.
   */
  public static Cursor of(List<? extends ChangeCursor> oldestFirst) {
    return new Replay(oldestFirst);
  }

  @Override
  public boolean next() {
    if (!started) {
      start();
    } else if (heapSize > 0) {
      passKey();
    }
    while (heapSize > 0 && heap[0].cursor.isRemoval()) {
      passKey();
    }
    return heapSize > 0;
  }

  private void start() {
    started = true;
    for (Source source : sources) {
      if (source.cursor.next()) {
        source.takeKey();
        heap[heapSize++] = source;
      }
    }
    // A sorted array is a heap.
    Arrays.sort(heap, 0, heapSize, Source::compare);
  }

  /** Moves every source that is on the least key past it. */
  private void passKey() {
    Source top = heap[0];
    if (heapSize == 1) {
      // The last source has nothing to be compared with, so its keys are no longer copied.
      heapSize = top.cursor.next() ? 1 : 0;
      return;
    }
    byte[] spare = key;
    key = top.key;
    keyLength = top.keyLength;
    top.key = spare;
    advanceTop();
    // If the same source is on top again, no other is on the old key: it would have sorted first.
    while (heapSize > 0 && heap[0] != top && heap[0].isOn(key, keyLength)) {
      advanceTop();
    }
  }

  private void advanceTop() {
    Source moved = heap[0];
    if (moved.cursor.next()) {
      moved.takeKey();
    } else {
      moved = heap[--heapSize];
    }
    int slot = 0;
    for (int child = 1; child < heapSize; child = 2 * slot + 1) {
      if (child + 1 < heapSize && heap[child + 1].compare(heap[child]) < 0) {
        child++;
      }
      if (moved.compare(heap[child]) < 0) {
        break;
      }
      heap[slot] = heap[child];
      slot = child;
    }
    if (heap[slot] != moved) {
      heap[slot] = moved;
    }
  }

  @Override
  public int keyLength() {
    return heap[0].cursor.keyLength();
  }

  @Override
  public int valueLength() {
    return heap[0].cursor.valueLength();
  }

  @Override
  public void copyKey(byte[] target, int offset) {
    heap[0].cursor.copyKey(target, offset);
  }

  @Override
  public void copyValue(byte[] target, int offset) {
    heap[0].cursor.copyValue(target, offset);
  }

  @Override
  public void close() {
    started = true;
    heapSize = 0;
    for (Source source : sources) {
      source.cursor.close();
    }
  }

  /** A cursor with a copy of its current key. */
  private static final class Source {
    final ChangeCursor cursor;
    final int recency;
    byte[] key = new byte[64];
    int keyLength;

    Source(ChangeCursor cursor, int recency) {
      this.cursor = cursor;
      this.recency = recency;
    }

    void takeKey() {
      keyLength = cursor.keyLength();
      if (keyLength > key.length) {
        key = Buffers.atLeast(key, keyLength);
      }
      cursor.copyKey(key, 0);
    }

    boolean isOn(byte[] other, int otherLength) {
      return Arrays.equals(key, 0, keyLength, other, 0, otherLength);
    }

    int compare(Source other) {
      int order = Arrays.compareUnsigned(key, 0, keyLength, other.key, 0, other.keyLength);
      return order != 0 ? order : other.recency - recency;
    }
  }
}
