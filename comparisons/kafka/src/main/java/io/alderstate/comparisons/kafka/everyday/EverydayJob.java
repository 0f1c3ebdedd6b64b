package io.alderstate.comparisons.kafka.everyday;

import static io.alderstate.comparisons.everyday.KafkaEvents.GAP;

import io.alderstate.comparisons.everyday.Job;
import io.alderstate.comparisons.everyday.KafkaEvents;
import io.alderstate.comparisons.everyday.Keys;
import io.alderstate.comparisons.everyday.RecordCache;
import io.alderstate.comparisons.kafka.job.KafkaJob;
import io.alderstate.comparisons.trial.Answer;
import io.alderstate.comparisons.trial.Tally;
import java.time.Duration;
import java.util.Map;
import java.util.function.Consumer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.Serde;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.kstream.JoinWindows;
import org.apache.kafka.streams.kstream.KStream;
import org.apache.kafka.streams.kstream.KTable;
import org.apache.kafka.streams.kstream.Materialized;
import org.apache.kafka.streams.kstream.Produced;
import org.apache.kafka.streams.kstream.SessionWindows;
import org.apache.kafka.streams.kstream.StreamJoined;
import org.apache.kafka.streams.kstream.TimeWindows;
import org.apache.kafka.streams.processor.StateStore;

/**
 * One of the everyday applications. It writes its results to a topic, since that is a part of what
 * the record cache saves. The answer is kept outside any store, as the application never restarts.
 */
public final class EverydayJob implements KafkaJob {
  private static final Serde<byte[]> BYTES = Serdes.ByteArray();

  /** No event is late. This keeps a value that is exactly a gap old clear of its expiry. */
  private static final Duration GRACE = Duration.ofSeconds(10);

  private final Job job;
  private final Keys keys;
  private final RecordCache cache;
  private final Tally tally = KafkaEvents.newTally();

  public EverydayJob(Map<String, String> parameters) {
    job = Job.of(parameters);
    keys = Keys.of(parameters);
    cache = RecordCache.of(parameters);
  }

  @Override
  public Map<String, String> settings() {
    return cache.settings();
  }

  @Override
  public void produce(String topic, long events, Consumer<ProducerRecord<byte[], byte[]>> send) {
    KafkaEvents.generate(
        job,
        keys,
        events,
        (time, key, value) -> send.accept(new ProducerRecord<>(topic, 0, time, key, value)));
  }

  @Override
  public void define(KStream<byte[], byte[]> input, boolean cached) {
    results(input);
  }

  @Override
  public void define(KStream<byte[], byte[]> input, boolean cached, String output) {
    results(input).to(output, Produced.with(BYTES, BYTES));
  }

  /** As in a user's application, only the setting turns the cache off. */
  private KStream<byte[], byte[]> results(KStream<byte[], byte[]> input) {
    return switch (job) {
      case REDUCE -> input.groupByKey().reduce(this::combine, store()).toStream();
      case WINDOW ->
          input
              .groupByKey()
              .windowedBy(TimeWindows.ofSizeAndGrace(KafkaEvents.WINDOW, GRACE))
              .reduce(this::combine, store())
              .toStream((window, value) -> window.key());
      case SESSION ->
          input
              .groupByKey()
              .windowedBy(SessionWindows.ofInactivityGapAndGrace(GAP, GRACE))
              .reduce(this::combine, store())
              .toStream((session, value) -> session.key());
      case TABLE_JOIN -> {
        KTable<byte[], byte[]> table = input.filter(this::updatesTable).toTable(store());
        yield input
            .filterNot(this::updatesTable)
            .join(table, (event, stored) -> combine(stored, event));
      }
      case STREAM_JOIN ->
          input
              .filter((key, value) -> KafkaEvents.isOrder(value))
              .join(
                  input.filterNot((key, value) -> KafkaEvents.isOrder(value)),
                  this::combine,
                  JoinWindows.ofTimeDifferenceAndGrace(GAP, GRACE),
                  StreamJoined.with(BYTES, BYTES, BYTES));
      default -> throw new IllegalArgumentException(job + " is not a Kafka application");
    };
  }

  private static <S extends StateStore> Materialized<byte[], byte[], S> store() {
    return Materialized.<byte[], byte[], S>as("values").withKeySerde(BYTES).withValueSerde(BYTES);
  }

  private boolean updatesTable(byte[] key, byte[] value) {
    return KafkaEvents.updatesTable(keys, KafkaEvents.position(value));
  }

  private byte[] combine(byte[] stored, byte[] event) {
    return KafkaEvents.combine(tally, stored, event);
  }

  @Override
  public Answer answer(KafkaStreams streams) {
    return answer();
  }

  Answer answer() {
    return tally.answer();
  }
}
