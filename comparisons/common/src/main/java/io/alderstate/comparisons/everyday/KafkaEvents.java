package io.alderstate.comparisons.everyday;

import io.alderstate.comparisons.trial.Tally;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.SplittableRandom;
import java.util.zip.CRC32C;

/**
 * What the events of the Kafka applications say. A value is the event's position, a count of 1, and
 * random bytes. Whenever an event meets a stored value, both go into the answer. So it checks every
 * read, whichever updates the record cache holds back.
 */
public final class KafkaEvents {
  public static final Duration WINDOW = Duration.ofMinutes(1);

  /** Of a session, and the most between an order and a payment that is joined with it. */
  public static final Duration GAP = Duration.ofSeconds(30);

  private static final int VALUE_BYTES = 130;
  private static final int COUNT_AT = Long.BYTES;
  private static final int EVENTS_PER_SECOND = 10_000;
  private static final int EVENTS_PER_TABLE_UPDATE = 5;

  private KafkaEvents() {}

  /** Whole seconds, since Kafka's in-memory session store visits each distinct time in the gap. */
  public static long time(long position) {
    return position / EVENTS_PER_SECOND * 1000;
  }

  public static byte[] value(long position, long count) {
    byte[] value = new byte[VALUE_BYTES];
    new SplittableRandom(position).nextBytes(value);
    return ByteBuffer.wrap(value).putLong(0, position).putLong(COUNT_AT, count).array();
  }

  /** Receives events. */
  public interface Sink {
    void accept(long time, byte[] key, byte[] value);
  }

  /**
   * Gives the first {@code events} events to {@code sink}. In the stream join, an order and its
   * payment have a key of their own, or a hot key's results would grow with the square of its
   * events. There, a payment has a count of 2.
   */
  public static void generate(Job job, Keys keys, long events, Sink sink) {
    int[] seen = new int[keys.count()];
    for (long position = 0; position < events; position++) {
      int rank = keys.rankAt(position);
      int turn = job == Job.STREAM_JOIN ? seen[rank]++ : 0;
      ByteBuffer key = ByteBuffer.allocate(Long.BYTES + Integer.BYTES);
      key.putLong(Keys.key(rank)).putInt(turn / 2);
      sink.accept(time(position), key.array(), value(position, 1 + turn % 2));
    }
  }

  public static long position(byte[] value) {
    return ByteBuffer.wrap(value).getLong(0);
  }

  public static boolean isOrder(byte[] value) {
    return count(value) == 1;
  }

  public static boolean updatesTable(Keys keys, long position) {
    return keys.isFirst(position) || Keys.choice(position, EVENTS_PER_TABLE_UPDATE) == 0;
  }

  public static Tally newTally() {
    return new Tally("matches");
  }

  /** Adds the two to the answer, and returns the event's value with the sum of their counts. */
  public static byte[] combine(Tally tally, byte[] stored, byte[] event) {
    tally(tally, stored, position(event));
    return ByteBuffer.wrap(event.clone()).putLong(COUNT_AT, count(stored) + count(event)).array();
  }

  static void tally(Tally tally, byte[] stored, long position) {
    CRC32C checksum = new CRC32C();
    checksum.update(stored);
    tally.row("matches", 1, "", position, checksum.getValue());
  }

  private static long count(byte[] value) {
    return ByteBuffer.wrap(value).getLong(COUNT_AT);
  }
}
