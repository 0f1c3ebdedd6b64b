package io.alderstate.comparisons.kafka.job;

import static org.apache.kafka.streams.StoreQueryParameters.fromNameAndType;

import io.alderstate.comparisons.large.LargeState;
import io.alderstate.comparisons.trial.Answer;
import io.alderstate.comparisons.trial.Tally;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.function.Consumer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.kstream.KStream;
import org.apache.kafka.streams.kstream.Materialized;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.QueryableStoreTypes;

/** {@link LargeState} as an aggregation in the Streams DSL. Its answer is a scan of the store. */
public final class LargeStateJob implements KafkaJob {
  private static final String STORE = "values";
  private static final byte[] EMPTY = {};

  private final LargeState state;

  public LargeStateJob(Map<String, String> parameters) {
    state = LargeState.of(parameters);
  }

  @Override
  public void produce(String topic, long events, Consumer<ProducerRecord<byte[], byte[]>> send) {
    for (long position = 0; position < events; position++) {
      byte[] key = ByteBuffer.allocate(Long.BYTES).putLong(state.keyAt(position)).array();
      send.accept(new ProducerRecord<>(topic, 0, key, EMPTY));
    }
  }

  @Override
  public void define(KStream<byte[], byte[]> input, boolean cached) {
    Materialized<byte[], byte[], KeyValueStore<Bytes, byte[]>> store =
        Materialized.<byte[], byte[], KeyValueStore<Bytes, byte[]>>as(STORE)
            .withKeySerde(Serdes.ByteArray())
            .withValueSerde(Serdes.ByteArray());
    input
        .groupByKey()
        .aggregate(
            () -> EMPTY,
            (key, event, value) -> state.update(number(key), value.length == 0 ? null : value),
            cached ? store : store.withCachingDisabled());
  }

  @Override
  public Answer answer(KafkaStreams streams) {
    Tally tally = LargeState.newTally();
    try (KeyValueIterator<byte[], byte[]> rows =
        streams
            .store(fromNameAndType(STORE, QueryableStoreTypes.<byte[], byte[]>keyValueStore()))
            .all()) {
      rows.forEachRemaining(
          row -> LargeState.tally(tally, 1, number(row.key), LargeState.summary(row.value)));
    }
    return tally.answer();
  }

  private static long number(byte[] key) {
    return ByteBuffer.wrap(key).getLong();
  }
}
