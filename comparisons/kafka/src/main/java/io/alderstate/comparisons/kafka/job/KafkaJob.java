package io.alderstate.comparisons.kafka.job;

import io.alderstate.comparisons.trial.Answer;
import java.io.IOException;
import java.util.Map;
import java.util.function.Consumer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.kstream.KStream;

/**
 * A workload as a Kafka Streams application. An implementation has a public constructor that takes
 * the workload's parameters, a {@code Map<String, String>}.
 */
public interface KafkaJob {
  /** Sends the first {@code events} events to {@code topic}, one record each. */
  void produce(String topic, long events, Consumer<ProducerRecord<byte[], byte[]>> send)
      throws IOException;

  /**
   * Builds the topology on the input, which has one partition. An event counts as processed when
   * its task is done with it, so a repartition topic would hide what follows it from the clock.
   *
   * @param cached whether stores should have Kafka's record cache in front of them
   */
  void define(KStream<byte[], byte[]> input, boolean cached);

  /** The same in a steady state, where {@code output} is a topic for the results. */
  default void define(KStream<byte[], byte[]> input, boolean cached, String output) {
    define(input, cached);
  }

  /** Settings that are a part of the workload, and so win over all others. */
  default Map<String, String> settings() {
    return Map.of();
  }

  /** Returns the result, once every event has been processed. */
  Answer answer(KafkaStreams streams);
}
