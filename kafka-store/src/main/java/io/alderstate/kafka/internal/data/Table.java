package io.alderstate.kafka.internal.data;

import io.alderstate.Cursor;
import io.alderstate.Direction;
import io.alderstate.Engine;
import io.alderstate.KeyRange;
import io.alderstate.OrderedMap;
import io.alderstate.OrderedView;
import io.alderstate.Snapshot;
import io.alderstate.engine.Checks;
import io.alderstate.internal.MemoryAccount;
import io.alderstate.internal.MemoryBudget;
import io.alderstate.internal.MemoryBudget.Shortfall;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The one tree of a store, with its counters and its part in the process's memory budget. */
public final class Table implements AutoCloseable {
  private final OrderedMap map;
  private final MemoryAccount account;
  private final long maxBytes;
  private final AtomicLong sequence = new AtomicLong();
  private final View live = new LiveView();

  /** The highest time ever written. Snapshots keep it. */
  final ObservedTime streamTime = new ObservedTime();

  /** What a window or session store expires by: see {@link TimedData}. No snapshot keeps it. */
  final ObservedTime operatorTime = new ObservedTime();

  /** Makes an empty table. A write past {@code maxBytes} throws what {@code refusal} returns. */
  public Table(Engine engine, long maxBytes, Function<Shortfall, RuntimeException> refusal) {
    this.maxBytes = maxBytes;
    map = engine.newMap();
    account = MemoryBudget.process().open(engine, map, maxBytes, refusal);
  }

  /** Returns the view that shows every write. Closing it does nothing. */
  public View live() {
    return live;
  }

  /** Sets the value of {@code key}, or removes the key if the value is null. */
  public void put(byte[] key, byte @Nullable [] value) {
    if (value == null) {
      map.remove(key);
    } else {
      account.checkPut(key, key.length, value.length);
      map.put(key, value);
    }
  }

  /** Puts every entry in order, or none if one is too large or they do not all fit. */
  public <E> void putAll(
      List<E> entries, Function<E, byte[]> keyOf, Function<E, byte @Nullable []> valueOf) {
    long puts = 0;
    long bytes = 0;
    for (E entry : entries) {
      byte[] key = keyOf.apply(entry);
      byte[] value = valueOf.apply(entry);
      if (value != null) {
        Checks.entry(key.length, value.length);
        puts++;
        bytes += (long) key.length + value.length;
      }
    }
    account.checkGrowth(puts, bytes);
    for (E entry : entries) {
      byte[] value = valueOf.apply(entry);
      if (value == null) {
        map.remove(keyOf.apply(entry));
      } else {
        map.put(keyOf.apply(entry), value);
      }
    }
  }

  /** Fills this empty table. If reading {@code sorted} fails, it stays empty. */
  public void load(Cursor sorted, Counters counters) {
    account.load(sorted);
    streamTime.set(counters.streamTime());
    sequence.set(counters.sequence());
  }

  public long heapBytes() {
    return map.heapBytes();
  }

  /** Takes the table out of the memory budget. */
  @Override
  public void close() {
    account.close();
  }

  /** While held, nothing more expires, however far writes advance the stream time. */
  public void holdExpiry(boolean held) {
    streamTime.holdExpiry(held);
    operatorTime.holdExpiry(held);
  }

  /** Returns true if the stores of this process take more than half of what they may. */
  boolean isShortOfMemory() {
    return MemoryBudget.process().usedBytes() > maxBytes / 2;
  }

  long nextSequence() {
    return sequence.incrementAndGet();
  }

  void removeRange(KeyRange range) {
    map.removeRange(range);
  }

  private final class LiveView implements View {
    @Override
    public OrderedView rows() {
      return map;
    }

    @Override
    public Cursor stableCursor(KeyRange range, Direction direction) {
      return map.stableCursor(range, direction);
    }

    @Override
    public long streamTime() {
      return streamTime.get();
    }

    @Override
    public long operatorTime() {
      return operatorTime.get();
    }

    @Override
    public View share() {
      return this;
    }

    @Override
    public FrozenView freeze() {
      // Counters rise before a write, so when read second they cover every row of the snapshot.
      Snapshot snapshot = map.snapshot();
      return new FrozenView(
          snapshot, new Counters(streamTime.get(), sequence.get()), operatorTime.get());
    }

    @Override
    public void close() {}
  }
}
