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
  private final AtomicLong streamTime = new AtomicLong(-1);
  private final AtomicLong sequence = new AtomicLong();
  private final View live = new LiveView();
  private volatile long expiryLimit = Long.MAX_VALUE;

  /** Makes an empty table. A write past {@code maxBytes} throws what {@code refusal} returns. */
  public Table(Engine engine, long maxBytes, Function<Shortfall, RuntimeException> refusal) {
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

  /** Raises the stream time to {@code time} if that is later, and returns the stream time. */
  long advanceTo(long time) {
    long now = streamTime.get();
    return time <= now ? now : streamTime.accumulateAndGet(time, Math::max);
  }

  /** While held, nothing more expires, however far writes advance the stream time. */
  public void holdExpiry(boolean held) {
    expiryLimit = held ? streamTime.get() : Long.MAX_VALUE;
  }

  /** Returns the time that retention is counted back from when stream time is {@code now}. */
  long expiryTime(long now) {
    return Math.min(now, expiryLimit);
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
    public View share() {
      return this;
    }

    @Override
    public FrozenView freeze() {
      // Counters rise before a write, so when read second they cover every row of the snapshot.
      Snapshot snapshot = map.snapshot();
      return new FrozenView(snapshot, new Counters(streamTime.get(), sequence.get()));
    }

    @Override
    public void close() {}
  }
}
