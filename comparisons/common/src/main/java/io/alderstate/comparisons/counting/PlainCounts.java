package io.alderstate.comparisons.counting;

import io.alderstate.comparisons.trial.Answer;
import io.alderstate.comparisons.trial.Tally;
import java.io.IOException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;

/** The main job without a stream processor or a store: sort each key's times, and walk them. */
public final class PlainCounts {
  private static final class Times {
    long[] values = new long[2];
    int size;

    void add(long time) {
      if (size == values.length) {
        values = Arrays.copyOf(values, 2 * size);
      }
      values[size++] = time;
    }

    long[] sorted() {
      long[] sorted = Arrays.copyOf(values, size);
      Arrays.sort(sorted);
      return sorted;
    }
  }

  private PlainCounts() {}

  /** Returns the answer to the first {@code events} events of {@code input}. */
  public static Answer of(EventFile input, long events) throws IOException {
    Map<String, Times> byKey = new HashMap<>();
    try (EventFile.Reader reader = input.open()) {
      for (long i = 0; i < events; i++) {
        EventFile.Event event = reader.next();
        byKey.computeIfAbsent(event.key(), key -> new Times()).add(event.time());
      }
    }
    Tally tally = Counting.newTally();
    byKey.forEach((key, times) -> count(tally, key, times.sorted()));
    return tally.answer();
  }

  private static void count(Tally tally, String key, long[] times) {
    Counting.tallyKey(tally, 1, key, times.length);
    long size = Counting.WINDOW.toMillis();
    int windowFrom = 0;
    int sessionFrom = 0;
    for (int next = 1; next <= times.length; next++) {
      long time = times[next - 1];
      long windowStart = time - Math.floorMod(time, size);
      if (next == times.length || times[next] >= windowStart + size) {
        Counting.tallyWindow(tally, key, windowStart, next - windowFrom);
        windowFrom = next;
      }
      if (next == times.length || times[next] - time > Counting.GAP.toMillis()) {
        Counting.tallySession(tally, key, times[sessionFrom], time, next - sessionFrom);
        sessionFrom = next;
      }
    }
  }
}
