package io.alderstate.comparisons.everyday;

import io.alderstate.comparisons.trial.Tally;
import java.util.List;
import java.util.stream.IntStream;

/**
 * What the events of the Flink jobs say. An event is just its position, and all else follows from
 * that. Each gives one result, made of what it read, so the answer checks every read.
 */
public final class FlinkEvents {
  /** The elements of a set, and the keys of a map. */
  public static final List<String> WORDS =
      IntStream.range(0, 50).mapToObj(i -> "page-" + i + "-view").toList();

  public static final int FULL_LIST = 20;

  /** From an event to its timer. No watermark comes before the end, when all timers fire. */
  public static final long TIMEOUT_MILLIS = 60_000;

  /** Only these first words come and go, so that a set stays nearly full. */
  private static final int CHANGING_WORDS = 10;

  private static final int EVENTS_PER_SET_CHANGE = 100;

  private FlinkEvents() {}

  /** The index of the event's word. */
  public static int word(long position) {
    return Keys.choice(position, WORDS.size());
  }

  /** Whether the event removes its word from the set, or adds it if it is absent. */
  public static boolean changesSet(long position) {
    return word(position) < CHANGING_WORDS
        && position % (EVENTS_PER_SET_CHANGE * CHANGING_WORDS / WORDS.size()) == 0;
  }

  /** Folds a number into a checksum that depends on the order. */
  public static long fold(long checksum, long number) {
    return checksum * 0x100000001B3L + number;
  }

  public static Tally newTally() {
    return new Tally("results");
  }

  public static void tally(Tally tally, long result) {
    tally.row("results", 1, "", result);
  }
}
