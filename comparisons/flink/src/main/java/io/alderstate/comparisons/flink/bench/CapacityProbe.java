package io.alderstate.comparisons.flink.bench;

import io.alderstate.comparisons.bench.Cell;
import io.alderstate.comparisons.bench.Payload;
import io.alderstate.comparisons.bench.Probe;
import io.alderstate.comparisons.launch.ComparisonException;
import io.alderstate.comparisons.report.Kind;
import io.alderstate.comparisons.report.Reading;
import java.io.IOException;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.FutureTask;
import org.apache.flink.runtime.state.KeyedStateHandle;

/**
 * The most entries that a heap holds while all are read, rewritten and checkpointed. Too many make
 * Alder read a file, and {@code hashmap} run out of heap. A rewrite is slow and a failure quick, so
 * the search goes down from what the heap holds at rest, each time with a new backend.
 */
public final class CapacityProbe implements Probe {
  private static final int FEWEST = 1_000;

  /** Returns false if the state did not fit. */
  private interface Attempt {
    boolean run(Backend backend, Values values) throws Exception;
  }

  private int atRest;

  @Override
  public List<Reading> measure(Cell cell) throws Exception {
    int percent = cell.intParam("stepPercent");
    // Loads the classes of a checkpoint, which a full heap would leave broken.
    if (percent < 1 || !holds(cell, FEWEST)) {
      throw new ComparisonException("Raise stepPercent or memoryMiB: there is nothing to search.");
    }
    fits(cell, this::fillUp);
    int keys = (int) (atRest * (1 - percent / 200.0));
    while (keys > FEWEST && !holds(cell, keys)) {
      keys = (int) (keys * (1 - percent / 100.0));
    }
    return List.of(
        new Reading("rewritten and checkpointed", Math.max(keys, FEWEST), "entries", Kind.SIZE),
        new Reading("at rest", atRest, "entries", Kind.SIZE));
  }

  private boolean fillUp(Backend backend, Values values) throws IOException {
    SplittableRandom random = new SplittableRandom(1);
    while (!backend.hasReadFromFile()) {
      for (int i = 0; i < 16; i++) {
        values.put(atRest++, 0);
      }
      values.check(random.nextInt(atRest), 0);
    }
    return false;
  }

  private static boolean holds(Cell cell, int keys) throws Exception {
    return fits(cell, (backend, values) -> fillAndRewrite(backend, values, keys));
  }

  private static boolean fillAndRewrite(Backend backend, Values values, int keys) throws Exception {
    for (int id = 0; id < keys; id++) {
      values.put(id, 0);
    }
    FutureTask<KeyedStateHandle> checkpoint = new FutureTask<>(backend.startCheckpoint());
    Thread upload = new Thread(checkpoint, "upload");
    upload.start();
    try {
      for (int id = 0; id < keys; id++) {
        values.check(id, 0);
        values.put(id, 1);
        if (id % 1024 == 0 && backend.hasReadFromFile()) {
          return false;
        }
      }
    } finally {
      upload.join();
    }
    backend.confirm(checkpoint.get());
    for (int id = 0; id < keys; id += 16) {
      values.check(id, 1);
    }
    return !backend.hasReadFromFile();
  }

  /** A backend that has filled the heap cannot be closed, and is left to the collector. */
  private static boolean fits(Cell cell, Attempt attempt) throws Exception {
    boolean mayRunOut = cell.peer().equals("hashmap");
    try {
      return runOnNewBackend(cell, attempt);
    } catch (Exception | OutOfMemoryError failure) {
      if (mayRunOut && isOutOfMemory(failure)) {
        return false;
      }
      throw failure;
    }
  }

  private static boolean runOnNewBackend(Cell cell, Attempt attempt) throws Exception {
    Backend backend = new Backend(cell);
    boolean fits = attempt.run(backend, Values.of(backend, Payload.of(cell)));
    backend.close();
    return fits;
  }

  private static boolean isOutOfMemory(Throwable failure) {
    Throwable cause = failure.getCause();
    return failure instanceof OutOfMemoryError || (cause != null && isOutOfMemory(cause));
  }
}
