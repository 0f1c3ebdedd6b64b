package io.alderstate.comparisons.flink.bench;

import io.alderstate.comparisons.bench.Cell;
import io.alderstate.comparisons.bench.Memory;
import io.alderstate.comparisons.bench.Payload;
import io.alderstate.comparisons.bench.Phases;
import io.alderstate.comparisons.bench.Probe;
import io.alderstate.comparisons.launch.ComparisonException;
import io.alderstate.comparisons.report.Reading;
import java.util.List;
import org.apache.flink.api.common.state.ValueState;
import org.apache.flink.streaming.api.windowing.windows.TimeWindow;

/**
 * Three tumbling windows. An operation adds an entry to the next window, updates one of the window
 * before, and reads and clears one of the oldest, as when that fires.
 */
public final class WindowsProbe implements Probe {
  private static final int WINDOWS = 3;
  private static final long SIZE = 60_000;

  @Override
  public List<Reading> measure(Cell cell) throws Exception {
    Payload payload = Payload.of(cell);
    int entries = Memory.entries(cell, 3 * Long.BYTES + payload.bytes());
    int keys = entries / WINDOWS;
    int live = keys * WINDOWS;
    try (Backend backend = new Backend(cell)) {
      Phases phases = new Phases();
      phases.run(
          "fill",
          live,
          id -> window(backend, id, keys).update(payload.value(id, id < live - keys ? 1 : 0)));
      phases.run(
          "open, update and clear",
          keys,
          oldest -> {
            int newest = oldest + live;
            window(backend, newest, keys).update(payload.value(newest, 0));
            ValueState<byte[]> state = window(backend, newest - keys, keys);
            payload.check(state.value(), newest - keys, 0);
            state.update(payload.value(newest - keys, 1));
            state = window(backend, oldest, keys);
            payload.check(state.value(), oldest, 1);
            state.clear();
          });
      List<Reading> readings = phases.readings();
      for (int id = 0; id < keys; id += 100) {
        if (window(backend, id, keys).value() != null) {
          throw new ComparisonException("A cleared window is still there.");
        }
        payload.check(window(backend, id + live - keys, keys).value(), id + live - keys, 1);
        payload.check(window(backend, id + live, keys).value(), id + live, 0);
      }
      return readings;
    }
  }

  /** Each window has keys of its own, so that no step finds another's block in a cache. */
  private static ValueState<byte[]> window(Backend backend, int id, int keys) throws Exception {
    long start = id / keys * SIZE;
    backend.setKey(Payload.key(id));
    return backend.windowState(new TimeWindow(start, start + SIZE), Values.ARRAYS);
  }
}
