package io.alderstate.comparisons.cli;

import io.alderstate.comparisons.counting.Counting;
import io.alderstate.comparisons.counting.EventFile;
import java.io.IOException;
import java.nio.file.Path;

/** Repeats events, each copy under keys of its own and after the one before. */
final class Replay {
  private Replay() {}

  /**
   * Writes {@code copies} copies of {@code source}, moved past 1970 if need be, since Kafka has no
   * earlier times. Times move by whole windows, so every count is a multiple of the source's.
   */
  static EventFile write(EventFile source, int copies, Path path) throws IOException {
    long window = Counting.WINDOW.toMillis();
    long lift = Math.max(0, -Math.floorDiv(source.earliest(), window)) * window;
    if (copies == 1 && lift == 0) {
      return source;
    }
    long period = ((source.latest() - source.earliest()) / window + 1) * window;
    try (EventFile.Writer out = new EventFile.Writer(path)) {
      for (int copy = 0; copy < copies; copy++) {
        try (EventFile.Reader in = source.open()) {
          for (long i = 0; i < source.events(); i++) {
            EventFile.Event event = in.next();
            out.add(event.key() + "#" + copy, event.time() + lift + copy * period);
          }
        }
      }
      return out.finish();
    }
  }
}
