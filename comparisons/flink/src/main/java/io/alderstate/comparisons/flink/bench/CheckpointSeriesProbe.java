package io.alderstate.comparisons.flink.bench;

import io.alderstate.comparisons.bench.Cell;
import io.alderstate.comparisons.bench.Memory;
import io.alderstate.comparisons.bench.Payload;
import io.alderstate.comparisons.bench.Probe;
import io.alderstate.comparisons.report.Kind;
import io.alderstate.comparisons.report.Reading;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.SplittableRandom;
import org.apache.flink.runtime.state.KeyedStateHandle;

/** The bytes of many incremental checkpoints, with 1% of the keys changing before each. */
public final class CheckpointSeriesProbe implements Probe {
  @Override
  public List<Reading> measure(Cell cell) throws Exception {
    Payload payload = Payload.of(cell);
    int entryBytes = Long.BYTES + payload.bytes();
    int keys = Memory.entries(cell, entryBytes);
    byte[] versions = new byte[keys];
    SplittableRandom random = new SplittableRandom(1);
    try (Backend backend = new Backend(cell)) {
      Values values = Values.of(backend, payload);
      for (int id = 0; id < keys; id++) {
        values.put(id, 0);
      }
      KeyedStateHandle last = backend.checkpoint();
      long first = last.getCheckpointedSize();
      LongSummaryStatistics later = new LongSummaryStatistics();
      do {
        for (int i = 0; i < keys / 100; i++) {
          int id = random.nextInt(keys);
          values.put(id, ++versions[id]);
        }
        Thread.sleep(cell.intParam("pauseMillis"));
        last = backend.checkpoint();
        later.accept(last.getCheckpointedSize());
      } while (later.getCount() + 1 < cell.intParam("checkpoints"));

      backend.restore(List.of(last));
      values = Values.of(backend, payload);
      for (int id = 0; id < keys; id += 20) {
        values.check(id, versions[id]);
      }
      double state = (double) keys * entryBytes;
      return List.of(
          new Reading(
              "largest after the first", 100 * (later.getMax() / state), "% of state", Kind.SIZE),
          Reading.ofBytes("all together", first + later.getSum()));
    }
  }
}
