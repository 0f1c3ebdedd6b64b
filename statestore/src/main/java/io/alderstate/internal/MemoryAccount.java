package io.alderstate.internal;

import io.alderstate.Cursor;
import io.alderstate.Engine;
import io.alderstate.OrderedMap;
import io.alderstate.internal.MemoryBudget.Shortfall;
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

  /** What running bulk loads have read; the map does not count it until they end. */
  private final AtomicLong loading = new AtomicLong();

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
      long growth = oldLength == OrderedMap.ABSENT ? asNewEntry : valueLength - oldLength;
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
   * values total {@code bytes}. It is for several writes that must all happen or all be refused.
   */
  public void checkGrowth(long entries, long bytes) {
    long growth = entries * entryOverhead + bytes;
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
    try {
      map.load(guarded);
    } finally {
      loading.addAndGet(-guarded.reported);
    }
  }

  /** Returns the heap that this account is charged for. */
  public long usedBytes() {
    return map.heapBytes() + loading.get();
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
    return (long) keyLength + valueLength + entryOverhead;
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

  /** Charges the account for each entry that the map pulls through it. */
  private final class GuardedLoad implements Cursor {
    private final Cursor source;
    private long reported;
    private long unreported;

    GuardedLoad(Cursor source) {
      this.source = source;
    }

    @Override
    public boolean next() {
      boolean found = source.next();
      if (found) {
        unreported += heapFor(source.keyLength(), source.valueLength());
      }
      if (unreported >= LOAD_STEP || !found) {
        checkGrowth(0, unreported);
        loading.addAndGet(unreported);
        reported += unreported;
        unreported = 0;
      }
      return found;
    }

    @Override
    public int keyLength() {
      return source.keyLength();
    }

    @Override
    public int valueLength() {
      return source.valueLength();
    }

    @Override
    public void copyKey(byte[] target, int offset) {
      source.copyKey(target, offset);
    }

    @Override
    public void copyValue(byte[] target, int offset) {
      source.copyValue(target, offset);
    }

    @Override
    public void close() {
      source.close();
    }
  }
}
