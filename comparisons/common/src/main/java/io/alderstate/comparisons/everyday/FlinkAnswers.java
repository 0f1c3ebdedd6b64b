package io.alderstate.comparisons.everyday;

import static io.alderstate.comparisons.everyday.FlinkEvents.fold;
import static io.alderstate.comparisons.everyday.FlinkEvents.word;

import io.alderstate.comparisons.trial.Answer;
import io.alderstate.comparisons.trial.Tally;
import java.util.Arrays;

/** The plain computation of the Flink jobs, with state in arrays by the rank of the key. */
final class FlinkAnswers {
  private interface State {
    /** Applies an event, and returns what it read. */
    long update(int rank, long position);
  }

  private FlinkAnswers() {}

  static Answer of(Job job, Keys keys, long events) {
    long[] values = new long[keys.count()];
    State state =
        switch (job) {
          case COUNTER -> (rank, position) -> values[rank]++;
          case POJO -> profiles(keys);
          case KRYO_SET -> sets(values);
          case MAP -> maps(keys);
          case LIST -> lists(values);
          case TIMER -> timers(values);
          default -> throw new IllegalArgumentException(job + " is not a Flink job");
        };
    Tally tally = FlinkEvents.newTally();
    for (long position = 0; position < events; position++) {
      FlinkEvents.tally(tally, fold(position, state.update(keys.rankAt(position), position)));
    }
    if (job == Job.TIMER) {
      for (int rank = 0; rank < Math.min(events, keys.count()); rank++) {
        FlinkEvents.tally(tally, fold(Keys.key(rank), values[rank]));
      }
    }
    return tally.answer();
  }

  private static State profiles(Keys keys) {
    Profile[] profiles = new Profile[keys.count()];
    Arrays.setAll(profiles, rank -> Profile.of(Keys.key(rank), rank));
    return (rank, position) -> profiles[rank].visit(position);
  }

  /** A set is a bit for each word that it lacks. */
  private static State sets(long[] absent) {
    return (rank, position) -> {
      long bit = 1L << word(position);
      int size = FlinkEvents.WORDS.size() - Long.bitCount(absent[rank]);
      int read = (absent[rank] & bit) == 0 ? size : -size;
      if (FlinkEvents.changesSet(position)) {
        absent[rank] ^= bit;
      }
      return read;
    };
  }

  private static State maps(Keys keys) {
    long[][] counters = new long[keys.count()][FlinkEvents.WORDS.size()];
    return (rank, position) -> counters[rank][word(position)]++;
  }

  private static State lists(long[] checksums) {
    int[] sizes = new int[checksums.length];
    return (rank, position) -> {
      long checksum = fold(checksums[rank], position);
      boolean full = ++sizes[rank] == FlinkEvents.FULL_LIST;
      checksums[rank] = full ? 0 : checksum;
      sizes[rank] %= FlinkEvents.FULL_LIST;
      return full ? checksum : sizes[rank];
    };
  }

  private static State timers(long[] times) {
    return (rank, position) -> {
      long before = times[rank];
      times[rank] = position + FlinkEvents.TIMEOUT_MILLIS;
      return before;
    };
  }
}
