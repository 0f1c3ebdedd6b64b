package io.alderstate.comparisons.flink.bench;

import io.alderstate.comparisons.bench.Cell;
import io.alderstate.comparisons.bench.Probe;
import io.alderstate.comparisons.bench.Restarts;
import io.alderstate.comparisons.report.Reading;
import java.util.List;
import org.apache.flink.api.common.state.ValueState;
import org.apache.flink.runtime.state.KeyedStateHandle;

/** The time from opening a checkpoint's local copy until one key has been read and written. */
public final class FirstRecordProbe implements Probe {
  private static final int CHECKED_KEYS = 1_000;

  @Override
  public List<Reading> measure(Cell cell) throws Exception {
    int keys = cell.intParam("keys");
    try (Backend backend = Backend.withLocalRecovery(cell)) {
      ValueBenchmark.load(backend, keys);
      backend.checkpoint();
      KeyedStateHandle local = backend.localCopy();
      return Restarts.measure(
          earlier -> {
            backend.clear();
            System.gc();
            long start = backend.restore(List.of(local));
            ValueState<Long> state = backend.state(ValueBenchmark.STATE);
            backend.setKey(0);
            Keys.check(state.value(), Keys.valueOf(0));
            state.update(0L);
            long nanos = System.nanoTime() - start;
            for (int key = keys - 1; key > 0; key -= 1 + keys / CHECKED_KEYS) {
              backend.setKey(key);
              Keys.check(state.value(), Keys.valueOf(key));
            }
            return nanos;
          });
    }
  }
}
