package io.alderstate.kafka.broker;

import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.kafka.testing.Eventually;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.streams.state.BuiltInDslStoreSuppliers.RocksDBDslStoreSuppliers;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Runs the applications that {@code .ci/examples} has built, each on a broker of its own. Only that
 * script runs this class, and lets the cases overlap, as each waits a minute for Micrometer.
 */
@Execution(ExecutionMode.CONCURRENT)
class ExamplesIT {
  private static final int USERS = 10_000;
  private static final Map<String, String> ON_ROCKSDB =
      Map.of("dsl.store.suppliers.class", RocksDBDslStoreSuppliers.class.getName());

  /** These leave the choice of the store to the example's own property. */
  private static final Map<String, String> SPILLING =
      Map.of("alder.max.bytes", "65536", "alder.spill.compression", "lz4");

  private static final String METRIC = "kafka_stream_state_";
  private static final List<String> ALDERS_METRICS =
      List.of(
          "entries",
          "heap_bytes",
          "disk_bytes",
          "memory_read_ratio",
          "disk_read_bytes_total",
          "disk_written_bytes_total",
          "compaction_debt_bytes",
          "throttle_time_ms_total",
          "snapshot_age_ms",
          "snapshot_duration_ms");

  private final Map<String, Long> sent = new HashMap<>();

  static List<Path> builds() throws IOException {
    String builds = System.getProperty("alder.examples");
    assertThat(builds).as("alder.examples, which .ci/examples sets").isNotNull();
    try (Stream<Path> found = Files.list(Path.of(builds))) {
      return found.sorted().toList();
    }
  }

  @ParameterizedTest
  @MethodSource("builds")
  void countsExactlyThroughASwitchAndARestartAndServesAldersMetrics(Path build) throws Exception {
    try (Broker broker = new Broker()) {
      broker.createTopic("clicks", 2, Map.of());
      broker.createTopic("clicks-per-user", 2, Map.of());

      try (ExampleApp before = start(build, "rocksdb.log", broker, ON_ROCKSDB)) {
        click(broker, USERS / 4);
        awaitExactCounts(broker, before);
        before.stop();
        assertThat(build.resolve("state/click-counts/0_0/rocksdb/counts")).isNotEmptyDirectory();
      }

      try (ExampleApp first = start(build, "first.log", broker, SPILLING)) {
        click(broker, USERS / 2);
        awaitExactCounts(broker, first);
        first.stop();
        assertThat(containing(first.log(), "has outgrown its share of alder.max.bytes"))
            .as("the stores that spilled, under a limit that the framework passed on")
            .isNotEmpty();
      }

      try (ExampleApp second = start(build, "second.log", broker, SPILLING)) {
        click(broker, USERS);
        awaitExactCounts(broker, second);
        assertThat(containing(second.log(), " entries, up to "))
            .as("the stores that resumed from a snapshot")
            .hasSize(2);
        awaitMetrics(second);
        scrapeWhileTheStoresClose(broker, second);

        String kafka =
            containing(second.log(), "Kafka Streams version: ").get(0).replaceAll(".* ", "");
        Files.writeString(
            build.resolve("passed"),
            "%s, on Kafka %s: exact counts of %d users, and Alder's metrics.%n"
                .formatted(build.getFileName(), kafka, sent.size()));
      }
    }
  }

  private static ExampleApp start(Path build, String log, Broker broker, Map<String, String> store)
      throws IOException {
    Map<String, String> settings = new HashMap<>(store);
    settings.put("state.dir", build.resolve("state").toString());
    settings.put("commit.interval.ms", "500");
    // A static member rejoins its group without waiting for its old session to end.
    settings.put("group.instance.id", "only");
    return new ExampleApp(build, log, broker, settings);
  }

  private void click(Broker broker, int users) {
    try (KafkaProducer<String, String> producer = broker.producer(Map.of())) {
      for (int user = 0; user < users; user++) {
        for (int click = 0; click <= user % 3; click++) {
          var unused = producer.send(new ProducerRecord<>("clicks", "user-" + user, "page"));
          sent.merge("user-" + user, 1L, Long::sum);
        }
      }
    }
  }

  /** Compares only after the last commit, as a count that ends too high may pass the right one. */
  private void awaitExactCounts(Broker broker, ExampleApp app) throws Exception {
    Map<String, Long> counts = new HashMap<>();
    try (KafkaConsumer<String, String> reader = broker.reader("clicks-per-user")) {
      Runnable read =
          () ->
              reader
                  .poll(Duration.ofMillis(500))
                  .forEach(count -> counts.put(count.key(), Long.valueOf(count.value())));
      Eventually.until(
          "the application has committed every click",
          () -> {
            app.assertRunning();
            read.run();
            return committedClicks(broker) == sent.values().stream().mapToLong(n -> n).sum();
          });
      reader
          .endOffsets(reader.assignment())
          .forEach(
              (partition, end) -> {
                while (reader.position(partition) < end) {
                  read.run();
                }
              });
    }
    assertThat(counts).isEqualTo(sent);
  }

  private static long committedClicks(Broker broker) throws Exception {
    return broker
        .admin
        .listConsumerGroupOffsets("click-counts")
        .partitionsToOffsetAndMetadata()
        .get()
        .values()
        .stream()
        .mapToLong(committed -> committed.offset())
        .sum();
  }

  /** Micrometer looks for new metrics of Kafka's once a minute. */
  private static void awaitMetrics(ExampleApp app) throws Exception {
    Eventually.until(
        "Micrometer has Alder's metrics of both tasks",
        () -> {
          Thread.sleep(3_000);
          List<String> scrape = app.scrape();
          return ALDERS_METRICS.stream().allMatch(name -> values(scrape, name).size() == 2);
        });
    List<String> scrape = app.scrape();
    assertThat(values(scrape, "entries").stream().mapToDouble(n -> n).sum()).isEqualTo(USERS);
    assertThat(values(scrape, "disk_bytes")).allMatch(bytes -> bytes > 0);
    assertThat(containing(scrape, "rocksdb_state_id")).isEmpty();
  }

  /** Micrometer goes on reading the metrics of a closed store, as after any rebalance. */
  private static void scrapeWhileTheStoresClose(Broker broker, ExampleApp app) throws Exception {
    broker.admin.deleteTopics(List.of("clicks")).all().get();
    Eventually.until(
        "a scrape shows no open store",
        () -> {
          Thread.sleep(1_000);
          return values(app.scrape(), "entries").stream().allMatch(entries -> entries < 0);
        });
  }

  private static List<Double> values(List<String> scrape, String metric) {
    return containing(scrape, "alder_state_id=\"counts\"").stream()
        .filter(line -> line.startsWith(METRIC + metric + "{"))
        .map(line -> Double.valueOf(line.substring(line.lastIndexOf(' ') + 1)))
        .toList();
  }

  private static List<String> containing(List<String> lines, String text) {
    return lines.stream().filter(line -> line.contains(text)).toList();
  }
}
