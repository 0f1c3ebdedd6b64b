package io.alderstate.tiered;

import io.alderstate.Cursor;
import io.alderstate.Direction;
import io.alderstate.Engine;
import io.alderstate.KeyRange;
import io.alderstate.OrderedMap;
import io.alderstate.engine.ForwardingCursor;
import io.alderstate.engine.HeapLayout;
import io.alderstate.engine.MeteredCursor;
import io.alderstate.runs.RunWriter;
import io.alderstate.runs.Runs;
import io.alderstate.sorted.SortedCursor;
import io.alderstate.sorted.Span;

/**
 * One {@link TieredMap#load}. It reads its input aside, into a tree while that fits and into files
 * from then on, so a failure leaves the map as it was. An empty map takes the result as it is.
 */
final class BulkLoad {
  /** The load reports its heap in steps of this part of the limit, or of 64 KiB. */
  private static final int REPORTS = 256;

  private final TierState state;
  private final Governor governor;
  private final OrderedMap map;
  private final Engine engine;
  private long reported;
  private long bytesWritten;

  BulkLoad(TierState state, Governor governor, OrderedMap map, Engine engine) {
    this.state = state;
    this.governor = governor;
    this.map = map;
    this.engine = engine;
  }

  void run(Cursor sorted) {
    try (RunWriter writer = new RunWriter(state.directory)) {
      if (!loadInMemory(sorted, writer)) {
        report(0);
        write(new StartingAtCurrent(sorted), writer);
        loadFiles(Runs.NONE.under(writer.finish()), writer.entries());
      }
    } finally {
      report(0);
    }
    governor.review();
  }

  /** Returns false if the input did not fit. What did is then in {@code writer}. */
  private boolean loadInMemory(Cursor sorted, RunWriter writer) {
    OrderedMap head = engine.newMap();
    WhileItFits input = new WhileItFits(sorted);
    head.load(input);
    Cursor entries = head.cursor(KeyRange.all(), Direction.ASCENDING);
    if (input.overflowed) {
      write(entries, writer);
      return false;
    }
    // Counted twice for a moment, the entries would be evicted at once.
    long heap = reported;
    report(0);
    if (state.adopt(head)) {
      state.pins.chargeTree(head.heapBytes());
    } else {
      report(heap);
      putAll(TreeEntries.of(entries));
    }
    return true;
  }

  private void loadFiles(Runs runs, long entries) {
    if (state.adopt(runs, entries, bytesWritten)) {
      governor.mover.announceSpill();
    } else {
      var read = state.directory.access().background();
      putAll(runs.cursor(Span.ALL, Direction.ASCENDING, read));
    }
  }

  private void write(Cursor source, RunWriter writer) {
    for (SortedCursor entries = TreeEntries.of(source); entries.next(); ) {
      writer.add(entries);
      bytesWritten += (long) entries.keyLength() + entries.valueLength();
    }
  }

  private void putAll(SortedCursor entries) {
    try (entries) {
      while (entries.next()) {
        map.put(entries.key(), entries.value());
      }
    }
  }

  private void report(long heap) {
    governor.countOutside(heap - reported);
    reported = heap;
  }

  /** Ends early, with the source on the first entry that is too much. */
  private final class WhileItFits extends ForwardingCursor implements MeteredCursor {
    private final long step = Math.min(64 << 10, governor.limit() / REPORTS);
    private long heap;
    boolean overflowed;

    WhileItFits(Cursor source) {
      super(source);
    }

    @Override
    public void heapSoFar(long bytes) {
      heap = bytes;
    }

    @Override
    public boolean next() {
      if (overflowed || !source.next()) {
        return false;
      }
      heap += source.keyLength() + HeapLayout.array(source.valueLength());
      if (heap - reported > step) {
        report(heap);
        governor.review();
        overflowed = !governor.freshPlan().hasRoomForLoad();
      }
      return !overflowed;
    }

    @Override
    public void close() {}
  }

  private static final class StartingAtCurrent extends ForwardingCursor {
    private boolean started;

    StartingAtCurrent(Cursor source) {
      super(source);
    }

    @Override
    public boolean next() {
      boolean found = !started || source.next();
      started = true;
      return found;
    }

    @Override
    public void close() {}
  }
}
