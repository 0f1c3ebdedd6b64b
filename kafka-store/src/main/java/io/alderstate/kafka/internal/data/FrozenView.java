package io.alderstate.kafka.internal.data;

import io.alderstate.Cursor;
import io.alderstate.Direction;
import io.alderstate.KeyRange;
import io.alderstate.OrderedView;
import io.alderstate.Snapshot;
import java.util.concurrent.atomic.AtomicInteger;

/** A snapshot of a {@link Table} that several readers share. The last one to leave releases it. */
public final class FrozenView implements View {
  private final Snapshot snapshot;
  private final Counters counters;
  private final long operatorTime;
  private final AtomicInteger holders = new AtomicInteger(1);

  FrozenView(Snapshot snapshot, Counters counters, long operatorTime) {
    this.snapshot = snapshot;
    this.counters = counters;
    this.operatorTime = operatorTime;
  }

  public Counters counters() {
    return counters;
  }

  /** Joins the holders, unless the last one has left. */
  public boolean tryShare() {
    return holders.getAndUpdate(count -> count == 0 ? 0 : count + 1) > 0;
  }

  @Override
  public OrderedView rows() {
    return snapshot;
  }

  @Override
  public Cursor stableCursor(KeyRange range, Direction direction) {
    return new HoldingCursor(share().snapshot.cursor(range, direction));
  }

  @Override
  public long streamTime() {
    return counters.streamTime();
  }

  @Override
  public long operatorTime() {
    return operatorTime;
  }

  @Override
  public FrozenView share() {
    if (!tryShare()) {
      throw new IllegalStateException("This view is closed.");
    }
    return this;
  }

  @Override
  public FrozenView freeze() {
    return share();
  }

  @Override
  public void close() {
    if (holders.decrementAndGet() == 0) {
      snapshot.close();
    }
  }

  /** Counts as a holder until it is closed. */
  private final class HoldingCursor implements Cursor {
    private final Cursor cursor;
    private boolean holding = true;

    HoldingCursor(Cursor cursor) {
      this.cursor = cursor;
    }

    @Override
    public boolean next() {
      return cursor.next();
    }

    @Override
    public int keyLength() {
      return cursor.keyLength();
    }

    @Override
    public int valueLength() {
      return cursor.valueLength();
    }

    @Override
    public void copyKey(byte[] target, int offset) {
      cursor.copyKey(target, offset);
    }

    @Override
    public void copyValue(byte[] target, int offset) {
      cursor.copyValue(target, offset);
    }

    @Override
    public void close() {
      if (holding) {
        holding = false;
        cursor.close();
        FrozenView.this.close();
      }
    }
  }
}
