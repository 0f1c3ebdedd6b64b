package io.alderstate.internal;

import io.alderstate.Cursor;
import io.alderstate.Engine;
import io.alderstate.OrderedMap;
import io.alderstate.engine.ForwardingCursor;
import io.alderstate.engine.HeapLayout;
import io.alderstate.engine.MeteredCursor;
import io.alderstate.internal.MemoryBudget.Shortfall;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;

/**
 * One map's part in a {@link MemoryBudget}. Any number of threads may use it at once. Removals need
 * no call: what they free is found by the next measurement.
 */
public final class MemoryAccount implements AutoCloseable {
  private static final byte[] NO_BYTES = {};

  /** A bulk load reports to the budget in steps of this many bytes. */
  private static final int LOAD_STEP = 16 << 10;

  private final MemoryBudget budget;
  private final OrderedMap map;
  private final long limit;
  private final Function<Shortfall, ? extends RuntimeException> refusal;
  private final int entryOverhead;

  private final AtomicLong credit = new AtomicLong();

  /** The running bulk loads. The map counts what they have read only later. */
  private final List<GuardedLoad> loads = new CopyOnWriteArrayList<>();

  MemoryAccount(
      MemoryBudget budget,
      Engine engine,
      OrderedMap map,
      long limit,
      Function<Shortfall, ? extends RuntimeException> refusal) {
    this.budget = budget;
    this.map = map;
    this.limit = limit;
    this.refusal = refusal;
    this.entryOverhead = EntryOverhead.of(engine);
  }

  /**
   * Throws the host's exception if there is no room to put a value of {@code valueLength} under the
   * first {@code keyLength} bytes of {@code key}. A value no longer than the one it replaces always
   * has room.
   */
  public void checkPut(byte[] key, int keyLength, int valueLength) {
    long asNewEntry = heapFor(keyLength, valueLength);
    if (!spend(asNewEntry)) {
      int oldLength = map.read(key, keyLength, NO_BYTES);
      long growth =
          oldLength == OrderedMap.ABSENT
              ? asNewEntry
              : HeapLayout.elements(valueLength) - HeapLayout.elements(oldLength);
      if (growth > 0) {
        measure(growth);
      } else {
        // Renews the credit, so that the next overwrites need no lookup.
        budget.measure(0, limit);
      }
    }
  }

  /**
   * Throws the host's exception if there is no room for {@code entries} more entries whose keys and
   * values total {@code bytes}. It is for several writes that must all happen or all be refused. It
   * takes them to be of one size.
   */
  public void checkGrowth(long entries, long bytes) {
    long large = entries > 0 ? entries * HeapLayout.elements(bytes / entries) : 0;
    long growth = entries * entryOverhead + Math.max(bytes, large);
    if (growth > 0 && !spend(growth)) {
      measure(growth);
    }
  }

  /**
   * Runs {@link OrderedMap#load}, and stops it with the host's exception as soon as what it has
   * read no longer fits. The map is then unchanged. Every entry counts as a new one.
   */
  public void load(Cursor sorted) {
    GuardedLoad guarded = new GuardedLoad(sorted);
    loads.add(guarded);
    try {
      map.load(guarded);
    } finally {
      loads.remove(guarded);
    }
  }

  /** Returns the heap that this account is charged for. */
  public long usedBytes() {
    // The loads first: one that ends in between is then in the map's own figure.
    List<GuardedLoad> running = List.copyOf(loads);
    long heap = map.heapBytes();
    long used = heap;
    for (GuardedLoad load : running) {
      used += load.missingFrom(heap);
    }
    return used;
  }

  /** Takes the map out of the budget. Closing twice does nothing. */
  @Override
  public void close() {
    budget.close(this);
  }

  long limit() {
    return limit;
  }

  void setCredit(long bytes) {
    credit.set(bytes);
  }

  private long heapFor(int keyLength, int valueLength) {
    return HeapLayout.elements(keyLength) + HeapLayout.elements(valueLength) + entryOverhead;
  }

  private boolean spend(long bytes) {
    return credit.addAndGet(-bytes) >= 0;
  }

  private void measure(long growth) {
    long used = budget.measure(growth, limit);
    if (growth > limit - used) {
      throw refusal.apply(new Shortfall(limit, used, usedBytes()));
    }
  }

  /**
   * Charges the account for each entry that the map pulls through it: first by an estimate, before
   * the map copies the entry, and then by what the map says that it took.
   */
  private final class GuardedLoad extends ForwardingCursor implements MeteredCursor {
    private final AtomicLong reported = new AtomicLong();
    private long unreported;

    /** The map's size when the last entry had been read. It grows by the load only after that. */
    private volatile long heapWhenRead = Long.MAX_VALUE;

    GuardedLoad(Cursor source) {
      super(source);
    }

    /** Returns the part of this load that a map of {@code heap} bytes does not count yet. */
    long missingFrom(long heap) {
      long inserted = Math.max(0, heap - heapWhenRead);
      return Math.max(0, reported.get() - inserted);
    }

    @Override
    public void heapSoFar(long bytes) {
      unreported = bytes - reported.get();
    }

    @Override
    public boolean next() {
      boolean found = source.next();
      if (found) {
        unreported += heapFor(source.keyLength(), source.valueLength());
      }
      if (unreported >= LOAD_STEP || !found) {
        checkGrowth(0, unreported);
        reported.addAndGet(unreported);
        unreported = 0;
      }
      if (!found) {
        heapWhenRead = map.heapBytes();
      }
      return found;
    }
  }
}
