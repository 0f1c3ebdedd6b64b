package io.alderstate.comparisons.flink.bench;

import io.alderstate.comparisons.bench.Cell;
import io.alderstate.comparisons.bench.Memory;
import io.alderstate.comparisons.bench.Payload;
import io.alderstate.comparisons.bench.Probe;
import io.alderstate.comparisons.launch.ComparisonException;
import io.alderstate.comparisons.report.Kind;
import io.alderstate.comparisons.report.Reading;
import java.util.List;
import java.util.concurrent.FutureTask;
import org.apache.flink.runtime.state.KeyedStateHandle;

/**
 * The most entries that a heap holds while all are read, rewritten and checkpointed. The state
 * grows in steps until Alder reads a file, or until {@code hashmap} runs out of heap.
 */
public final class CapacityProbe implements Probe {
  private int held;

  @Override
  public List<Reading> measure(Cell cell) throws Exception {
    try {
      grow(cell);
    } catch (Exception | OutOfMemoryError failure) {
      if (!cell.peer().equals("hashmap") || !isOutOfMemory(failure)) {
        throw failure;
      }
    }
    if (held == 0) {
      throw new ComparisonException("Not even the first step fits. Raise memoryMiB.");
    }
    return List.of(new Reading("", held, "entries", Kind.SIZE));
  }

  /** The backend is not closed, which a full heap would not allow. It ends with the JVM. */
  private void grow(Cell cell) throws Exception {
    Payload payload = Payload.of(cell);
    int percent = cell.intParam("stepPercent");
    Backend backend = new Backend(cell);
    Values values = Values.of(backend, payload);
    int keys = (int) (Memory.of(cell).bytes() / (5L * payload.bytes() + 100));
    for (int version = 0; ; version++) {
      for (int id = held; id < keys; id++) {
        values.put(id, version);
      }
      FutureTask<KeyedStateHandle> checkpoint = new FutureTask<>(backend.startCheckpoint());
      Thread upload = new Thread(checkpoint, "upload");
      upload.start();
      try {
        for (int id = 0; id < keys; id++) {
          values.check(id, version);
          values.put(id, version + 1);
          if ((id % 4096 == 0 || id == keys - 1) && backend.hasReadFromFile()) {
            return;
          }
        }
      } finally {
        upload.join();
      }
      backend.confirm(checkpoint.get());
      held = keys;
      keys += Math.max(1, keys / 100 * percent);
    }
  }

  private static boolean isOutOfMemory(Throwable failure) {
    Throwable cause = failure.getCause();
    return failure instanceof OutOfMemoryError || (cause != null && isOutOfMemory(cause));
  }
}
