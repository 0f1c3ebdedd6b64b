package io.alderstate.comparisons.kafka.bench;

import io.alderstate.comparisons.bench.Cell;
import io.alderstate.comparisons.bench.Payload;
import io.alderstate.comparisons.bench.Probe;
import io.alderstate.comparisons.report.Kind;
import io.alderstate.comparisons.report.Reading;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** The files that a snapshot adds after 1% of the keys have changed, against a full one's. */
public final class SnapshotProbe implements Probe {
  @Override
  public List<Reading> measure(Cell cell) throws Exception {
    int keys = cell.intParam("keys");
    try (LoggedStore logged = new LoggedStore(cell)) {
      Map<String, Long> full = files(logged.stateDirectory());
      try (LoggedStore.Run run = logged.new Run()) {
        run.process(store -> {});
        run.awaitLoad();
        run.process(
            store -> {
              for (long key = 0; key < keys; key += 100) {
                store.put(key, Payload.head(key, 1));
              }
            });
      }
      Map<String, Long> added = files(logged.stateDirectory());
      added.keySet().removeAll(full.keySet());
      try (LoggedStore.Run run = logged.new Run()) {
        run.process(
            store -> {
              for (long key = 0; key < keys; key += 50) {
                LoggedStore.check(store, key, key % 100 == 0 ? 1 : 0);
              }
            });
        run.expectNoReplay();
      }
      return List.of(
          new Reading("after 1%", 100.0 * sum(added) / sum(full), "% of full", Kind.SIZE),
          Reading.ofBytes("full", sum(full)));
    }
  }

  /** Returns the length of each file, by path and time of writing. */
  private static Map<String, Long> files(Path directory) throws IOException {
    Map<String, Long> lengths = new HashMap<>();
    try (Stream<Path> files = Files.walk(directory)) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        lengths.put(file + " " + Files.getLastModifiedTime(file), Files.size(file));
      }
    }
    return lengths;
  }

  private static long sum(Map<String, Long> lengths) {
    return lengths.values().stream().mapToLong(Long::longValue).sum();
  }
}
