package io.alderstate.comparisons.flink.bench;

import io.alderstate.comparisons.bench.Cell;
import io.alderstate.comparisons.bench.Probe;
import io.alderstate.comparisons.report.Kind;
import io.alderstate.comparisons.report.Reading;
import java.util.List;
import org.apache.flink.api.common.state.ValueState;
import org.apache.flink.runtime.state.IncrementalKeyedStateHandle;
import org.apache.flink.runtime.state.KeyedStateHandle;

/** Checkpoints value state, changes 1% of the keys at random, checkpoints again, and restores. */
public final class CheckpointProbe implements Probe {
  private static final int MAX_SETTLING_CHECKPOINTS = 10;
  private static final long SETTLED_BYTES = 100_000;

  @Override
  public List<Reading> measure(Cell cell) throws Exception {
    int keys = cell.intParam("keys");
    int changed = keys / 100;
    Keys order = new Keys(keys);
    try (Backend backend = new Backend(cell.peer())) {
      long baseBytes = loadAndSettle(backend, keys);
      change(backend, order, changed);

      long start = System.nanoTime();
      KeyedStateHandle checkpoint = backend.checkpoint();
      double checkpointMillis = millisSince(start);

      backend.clear();
      System.gc();
      start = System.nanoTime();
      backend.restore(List.of(checkpoint));
      ValueState<Long> restored = backend.state(ValueBenchmark.STATE);
      double restoreMillis = millisSince(start);

      for (int i = 0; i < 2 * changed; i++) {
        long key = order.at(i);
        backend.setKey(key);
        Keys.check(restored.value(), Keys.valueOf(i < changed ? ~key : key));
      }
      return List.of(
          new Reading("bytes after 1%", checkpoint.getCheckpointedSize(), "B", Kind.SIZE),
          new Reading("time after 1%", checkpointMillis, "ms", Kind.TIME),
          new Reading("bytes in all", baseBytes, "B", Kind.SIZE),
          new Reading("restore", restoreMillis, "ms", Kind.TIME));
    }
  }

  /** RocksDB uploads what it compacts after the load. That must not count against the change. */
  private static long loadAndSettle(Backend backend, int keys) throws Exception {
    ValueBenchmark.load(backend, keys);
    KeyedStateHandle last = backend.checkpoint();
    for (int i = 0; i < MAX_SETTLING_CHECKPOINTS; i++) {
      if (!(last instanceof IncrementalKeyedStateHandle)
          || last.getCheckpointedSize() < SETTLED_BYTES) {
        break;
      }
      Thread.sleep(250);
      last = backend.checkpoint();
    }
    return last.getStateSize();
  }

  private static void change(Backend backend, Keys order, int count) throws Exception {
    ValueState<Long> state = backend.state(ValueBenchmark.STATE);
    for (int i = 0; i < count; i++) {
      long key = order.at(i);
      backend.setKey(key);
      state.update(Keys.valueOf(~key));
    }
  }

  private static double millisSince(long nanos) {
    return (System.nanoTime() - nanos) / 1e6;
  }
}
