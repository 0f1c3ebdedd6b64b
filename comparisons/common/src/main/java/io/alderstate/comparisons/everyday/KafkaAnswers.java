package io.alderstate.comparisons.everyday;

import static io.alderstate.comparisons.everyday.KafkaEvents.time;

import io.alderstate.comparisons.trial.Answer;
import io.alderstate.comparisons.trial.Tally;

/** The plain computation of the Kafka applications, with state in arrays by the rank of the key. */
final class KafkaAnswers {
  private KafkaAnswers() {}

  static Answer of(Job job, Keys keys, long events) {
    // The position and the count in each key's stored value. A count of 0 means that it has none.
    long[] positions = new long[keys.count()];
    long[] counts = new long[keys.count()];
    Tally tally = KafkaEvents.newTally();
    for (long position = 0; position < events; position++) {
      int rank = keys.rankAt(position);
      boolean tableUpdate = job == Job.TABLE_JOIN && KafkaEvents.updatesTable(keys, position);
      boolean matches =
          counts[rank] > 0 && !tableUpdate && isInReach(job, time(positions[rank]), time(position));
      if (matches) {
        KafkaEvents.tally(tally, KafkaEvents.value(positions[rank], counts[rank]), position);
      }
      if (job == Job.TABLE_JOIN && !tableUpdate) {
        continue;
      }
      positions[rank] = position;
      if (job == Job.STREAM_JOIN) {
        counts[rank] = 1 - counts[rank]; // An order waits, and nothing joins its payment later.
      } else {
        counts[rank] = matches ? counts[rank] + 1 : 1;
      }
    }
    return tally.answer();
  }

  private static boolean isInReach(Job job, long stored, long now) {
    long window = KafkaEvents.WINDOW.toMillis();
    return switch (job) {
      case REDUCE, TABLE_JOIN -> true;
      case WINDOW -> stored / window == now / window;
      case SESSION, STREAM_JOIN -> now - stored <= KafkaEvents.GAP.toMillis();
      default -> throw new IllegalArgumentException(job + " is not a Kafka application");
    };
  }
}
