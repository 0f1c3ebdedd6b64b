package io.alderstate.kafka.broker;

import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.kafka.testing.Drivers;
import io.alderstate.kafka.testing.Eventually;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.StreamsConfig;

/** The topics of one application, what was sent to them, and what must therefore come out. */
final class Scenario implements AutoCloseable {
  static final String EXACTLY_ONCE = StreamsConfig.EXACTLY_ONCE_V2;
  static final String AT_LEAST_ONCE = StreamsConfig.AT_LEAST_ONCE;
  static final int KEYS = 20;

  private static final AtomicInteger IDS = new AtomicInteger();

  final String id = "app" + IDS.incrementAndGet();
  private final Broker broker;
  private final Path directory;
  private final String guarantee;
  private final KafkaProducer<String, String> producer;
  private final KafkaConsumer<String, String> results;

  /** Events share one time, so that a join store is full of duplicates. */
  private long time = System.currentTimeMillis();

  private final Map<String, Long> counts = new HashMap<>();
  private final List<String> joined = new ArrayList<>();
  private int rounds;

  Scenario(Broker broker, Path directory, String guarantee, int partitions) throws Exception {
    this.broker = broker;
    this.directory = directory;
    this.guarantee = guarantee;
    for (String topic : List.of("events", "probes", "results")) {
      broker.createTopic(id + "-" + topic, partitions, Map.of());
    }
    producer = broker.producer(Map.of());
    results = broker.reader(id + "-results");
  }

  /** Returns the settings of one instance, on Alder unless {@code more} says otherwise. */
  Properties config(String instance, Map<String, String> more) {
    Properties config = Drivers.config(Drivers.ALDER, directory.resolve(instance), Map.of());
    config.putAll(
        Map.of(
            "application.id",
            id,
            "bootstrap.servers",
            broker.address,
            "processing.guarantee",
            guarantee,
            "commit.interval.ms",
            "100",
            "heartbeat.interval.ms",
            "200",
            "fetch.max.wait.ms",
            "50",
            "default.key.serde",
            Serdes.StringSerde.class.getName(),
            "default.value.serde",
            Serdes.StringSerde.class.getName()));
    config.putAll(more);
    return config;
  }

  Instance start(String instance, Map<String, String> more) throws Exception {
    return CountingApp.start(config(instance, more)).awaitRunning();
  }

  Path stateDir(String instance) {
    return directory.resolve(instance).resolve(id);
  }

  Path snapshot(String instance, String store) {
    return stateDir(instance).resolve("0_0").resolve("alder-" + store + ".snapshot");
  }

  /** Sends each key {@code count} more events. */
  void send(int count) {
    for (int end = rounds + count; rounds < end; rounds++) {
      for (int key = 0; key < KEYS; key++) {
        send("events", "k" + key, "e" + rounds, time);
      }
    }
    producer.flush();
  }

  @SuppressWarnings("FutureReturnValueIgnored") // A lost record shows as a missing result.
  void send(String topic, String key, String value, long timestamp) {
    producer.send(new ProducerRecord<>(id + "-" + topic, null, timestamp, key, value));
  }

  void advanceTime() {
    time++;
  }

  long eventsSent() {
    return (long) rounds * KEYS;
  }

  /** Waits until every count has reached the number of events sent, and returns the counts. */
  Collection<Long> awaitCounts() throws Exception {
    awaitResults(
        "all events are counted",
        () -> counts.values().stream().filter(n -> n >= rounds).count() == 3 * KEYS);
    return counts.values();
  }

  void awaitExactCounts() throws Exception {
    assertThat(awaitCounts()).containsOnly((long) rounds);
  }

  /** Probes every key; each event must be joined once, with its value intact. Call this last. */
  void awaitExactJoin() throws Exception {
    List<String> expected = new ArrayList<>();
    for (int key = 0; key < KEYS; key++) {
      send("probes", "k" + key, "probe", time);
      for (int round = 0; round < rounds; round++) {
        expected.add("join:k" + key + "=e" + round);
      }
    }
    awaitResults("all probes are joined", () -> new HashSet<>(joined).size() >= expected.size());
    assertThat(joined.stream().sorted()).isEqualTo(expected.stream().sorted().toList());
  }

  /** Counts the committed records in the changelog of {@code store}. */
  long changelogRecords(String store) throws Exception {
    AtomicLong records = new AtomicLong();
    try (KafkaConsumer<String, String> reader = broker.reader(id + "-" + store + "-changelog")) {
      Map<TopicPartition, Long> ends = reader.endOffsets(reader.assignment());
      Eventually.until(
          "the changelog is read",
          () -> {
            records.addAndGet(reader.poll(Duration.ofMillis(50)).count());
            return ends.keySet().stream()
                .allMatch(partition -> reader.position(partition) >= ends.get(partition));
          });
    }
    return records.get();
  }

  @Override
  public void close() {
    producer.close();
    results.close();
  }

  private void awaitResults(String what, BooleanSupplier done) throws Exception {
    Eventually.until(
        what,
        () -> {
          for (ConsumerRecord<String, String> result : results.poll(Duration.ofMillis(50))) {
            if (result.key().startsWith("join:")) {
              joined.add(result.key() + "=" + result.value());
            } else {
              counts.put(result.key(), Long.valueOf(result.value()));
            }
          }
          return done.getAsBoolean();
        });
  }
}
