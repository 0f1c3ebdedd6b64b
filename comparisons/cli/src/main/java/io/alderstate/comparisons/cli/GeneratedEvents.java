package io.alderstate.comparisons.cli;

import io.alderstate.comparisons.counting.EventFile;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.HexFormat;
import java.util.SplittableRandom;

/**
 * Seeded events over six hours, up to two minutes out of order. Every key occurs, new keys keep
 * arriving, and the other events pick evenly among the keys seen so far.
 */
final class GeneratedEvents {
  private static final long SEED = 1;
  private static final long START = Instant.parse("2025-01-01T00:00:00Z").toEpochMilli();
  private static final long SPAN_MINUTES = 360;
  private static final int MAX_DELAY_MINUTES = 2;

  /**
   * Times are whole minutes. For each event, Kafka's in-memory session store visits every distinct
   * end time of the last gap, so finer times would slow it down without bound.
   */
  private static final long TICK_MILLIS = 60_000;

  private GeneratedEvents() {}

  static EventFile write(Path path, int keys, long events) throws IOException {
    SplittableRandom random = new SplittableRandom(SEED);
    try (EventFile.Writer out = new EventFile.Writer(path)) {
      long seen = 0;
      for (long i = 0; i < events; i++) {
        boolean isNew = seen * events <= i * keys;
        long key = isNew ? seen++ : random.nextLong(seen);
        long minute = i * SPAN_MINUTES / events + random.nextInt(MAX_DELAY_MINUTES + 1);
        out.add(name(key), START + minute * TICK_MILLIS);
      }
      return out.finish();
    }
  }

  /** Sixteen characters. An odd multiplier keeps keys distinct, and spreads them as ids are. */
  private static String name(long key) {
    return HexFormat.of().toHexDigits(key * 0x9E3779B97F4A7C15L);
  }
}
