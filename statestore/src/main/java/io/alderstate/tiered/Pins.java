package io.alderstate.tiered;

import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;

/** Bounds from above the heap that only snapshots keep alive. */
final class Pins {
  /*
   * Each write is charged for all that it may allocate, the copy of a leaf included. What was
   * charged since a snapshot, and is not live now, is garbage or pinned. And a snapshot cannot pin
   * more than was live when it was taken. Of several snapshots, each answers for the time until the
   * next, since what was dropped later is pinned by a later one or by none.
   *
   * Readers' snapshots and cursors are too many to list. They join the current era, which has one
   * mark for all. An era is referred to weakly, so one that was forgotten ends with its collection.
   */

  /** The sum of all charges, and the live heap, at one moment. */
  record Mark(long charged, long heap) {}

  /** The readers that began between two measurements. */
  static final class Era {
    private final Mark mark;
    private final AtomicInteger readers = new AtomicInteger(1);

    private Era(Mark mark) {
      this.mark = mark;
    }

    void leave() {
      readers.decrementAndGet();
    }
  }

  private final WriteGate gate;
  private final AtomicLong chargedToBuffers = new AtomicLong();
  private final List<WeakReference<Era>> earlier = new ArrayList<>();
  private volatile Era current = new Era(new Mark(0, 0));
  private long charged;

  Pins(WriteGate gate) {
    this.gate = gate;
  }

  /** Says that a charge which passes through the gate is not the tree's. */
  void chargedToBuffer(long charge) {
    chargedToBuffers.addAndGet(charge);
  }

  /** Charges for entries that reached the tree without passing the gate. */
  synchronized void chargeTree(long charge) {
    charged += charge;
  }

  /** Marks the tree alone, whose heap is {@code treeHeap}. */
  synchronized Mark markTree(long treeHeap) {
    charged += gate.takeCharge();
    return new Mark(charged - chargedToBuffers.get(), treeHeap);
  }

  /** Counts a reader's snapshot or cursor until it leaves the era. */
  Era join() {
    while (true) {
      Era era = current;
      if (era.readers.getAndUpdate(readers -> readers == 0 ? 0 : readers + 1) > 0) {
        return era;
      }
    }
  }

  /** Returns what readers pin, given the heap of the tree and the buffers. Starts a new era. */
  synchronized long pinnedByReaders(long heap) {
    charged += gate.takeCharge();
    Mark now = new Mark(charged, heap);
    Era ended = current;
    current = new Era(now);
    ended.leave();
    earlier.add(new WeakReference<>(ended));

    List<Mark> marks = new ArrayList<>();
    earlier.removeIf(
        reference -> {
          Era era = reference.get();
          return era == null || era.readers.get() == 0 || !marks.add(era.mark);
        });
    marks.add(now);
    return pinned(marks);
  }

  /** Returns what snapshots pin, given their marks in order and then one of the present. */
  static long pinned(List<Mark> marks) {
    long pinned = 0;
    for (int i = 1; i < marks.size(); i++) {
      Mark from = marks.get(i - 1);
      Mark to = marks.get(i);
      long discarded = (to.charged - from.charged) - (to.heap - from.heap);
      pinned += Math.max(0, Math.min(from.heap, discarded));
    }
    return pinned;
  }
}
