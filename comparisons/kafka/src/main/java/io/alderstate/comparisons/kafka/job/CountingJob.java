package io.alderstate.comparisons.kafka.job;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.alderstate.comparisons.counting.Counting;
import io.alderstate.comparisons.counting.EventFile;
import io.alderstate.comparisons.trial.Answer;
import io.alderstate.comparisons.trial.Tally;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.KeyValue;
import org.apache.kafka.streams.StoreQueryParameters;
import org.apache.kafka.streams.kstream.KGroupedStream;
import org.apache.kafka.streams.kstream.KStream;
import org.apache.kafka.streams.kstream.Materialized;
import org.apache.kafka.streams.kstream.SessionWindows;
import org.apache.kafka.streams.kstream.TimeWindows;
import org.apache.kafka.streams.kstream.Windowed;
import org.apache.kafka.streams.processor.StateStore;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.QueryableStoreType;
import org.apache.kafka.streams.state.QueryableStoreTypes;

/** The main job in the Streams DSL. Its answer is read from its three stores. */
public final class CountingJob implements KafkaJob {
  /**
   * No window expires. That leaves every result there to check, and it spares RocksDB from opening
   * a database for each half retention of event time, which passes in moments here.
   */
  private static final Duration RETENTION = ChronoUnit.MILLENNIA.getDuration().multipliedBy(100);

  private final Path file;
  private final Duration grace;

  public CountingJob(Map<String, String> parameters) {
    file = Path.of(Counting.file(parameters));
    grace = Counting.disorder(parameters);
  }

  @Override
  public void produce(String topic, long events, Consumer<ProducerRecord<byte[], byte[]>> send)
      throws IOException {
    byte[] value = {};
    try (EventFile.Reader reader = new EventFile.Reader(file)) {
      for (long i = 0; i < events; i++) {
        EventFile.Event event = reader.next();
        send.accept(
            new ProducerRecord<>(topic, 0, event.time(), event.key().getBytes(UTF_8), value));
      }
    }
  }

  @Override
  public void define(KStream<byte[], byte[]> input, boolean cached) {
    KGroupedStream<byte[], byte[]> byKey = input.groupByKey();
    byKey.count(store("keys", cached));
    byKey
        .windowedBy(TimeWindows.ofSizeAndGrace(Counting.WINDOW, grace))
        .count(store("windows", cached));
    byKey
        .windowedBy(SessionWindows.ofInactivityGapAndGrace(Counting.GAP, grace))
        .count(store("sessions", cached));
  }

  private static <S extends StateStore> Materialized<byte[], Long, S> store(
      String name, boolean cached) {
    Materialized<byte[], Long, S> store =
        Materialized.<byte[], Long, S>as(name)
            .withKeySerde(Serdes.ByteArray())
            .withValueSerde(Serdes.Long())
            .withRetention(RETENTION);
    return cached ? store : store.withCachingDisabled();
  }

  @Override
  public Answer answer(KafkaStreams streams) {
    Tally tally = Counting.newTally();
    forEach(
        query(streams, "keys", QueryableStoreTypes.<byte[], Long>keyValueStore()).all(),
        (key, count) -> Counting.tallyKey(tally, 1, new String(key, UTF_8), count));
    forEach(
        query(streams, "windows", QueryableStoreTypes.<byte[], Long>windowStore()).all(),
        (key, count) -> Counting.tallyWindow(tally, text(key), key.window().start(), count));
    forEach(
        query(streams, "sessions", QueryableStoreTypes.<byte[], Long>sessionStore())
            .fetch(null, null),
        (key, count) ->
            Counting.tallySession(
                tally, text(key), key.window().start(), key.window().end(), count));
    return tally.answer();
  }

  private static <T> T query(KafkaStreams streams, String name, QueryableStoreType<T> type) {
    return streams.store(StoreQueryParameters.fromNameAndType(name, type));
  }

  private static <K> void forEach(KeyValueIterator<K, Long> rows, BiConsumer<K, Long> action) {
    try (rows) {
      while (rows.hasNext()) {
        KeyValue<K, Long> row = rows.next();
        action.accept(row.key, row.value);
      }
    }
  }

  private static String text(Windowed<byte[]> key) {
    return new String(key.key(), UTF_8);
  }
}
