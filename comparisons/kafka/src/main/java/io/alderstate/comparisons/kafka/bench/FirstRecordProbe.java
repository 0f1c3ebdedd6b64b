package io.alderstate.comparisons.kafka.bench;

import io.alderstate.comparisons.bench.Cell;
import io.alderstate.comparisons.bench.Payload;
import io.alderstate.comparisons.bench.Probe;
import io.alderstate.comparisons.bench.Restarts;
import io.alderstate.comparisons.report.Reading;
import java.util.List;

/** The time from starting an application on its local files until it has processed a record. */
public final class FirstRecordProbe implements Probe {
  private static final int CHECKED_KEYS = 1_000;

  @Override
  public List<Reading> measure(Cell cell) throws Exception {
    int keys = cell.intParam("keys");
    try (LoggedStore logged = new LoggedStore(cell)) {
      return Restarts.measure(
          earlier -> {
            System.gc();
            try (LoggedStore.Run run = logged.new Run()) {
              long nanos =
                  run.process(
                      store -> {
                        LoggedStore.check(store, 0, earlier);
                        store.put(0L, Payload.head(0, earlier + 1));
                      });
              run.expectNoReplay();
              run.process(
                  store -> {
                    for (int key = keys - 1; key > 0; key -= 1 + keys / CHECKED_KEYS) {
                      LoggedStore.check(store, key, 0);
                    }
                  });
              return nanos;
            }
          });
    }
  }
}
