package io.alderstate.comparisons.kafka.bench;

import io.alderstate.comparisons.bench.Cell;
import io.alderstate.comparisons.bench.Probe;
import io.alderstate.comparisons.kafka.job.Broker;
import io.alderstate.comparisons.launch.ComparisonException;
import io.alderstate.comparisons.report.Kind;
import io.alderstate.comparisons.report.Reading;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.AdminClientConfig;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.BytesSerializer;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.common.utils.Utils;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.StoreQueryParameters;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.state.QueryableStoreTypes;
import org.apache.kafka.streams.state.ReadOnlyKeyValueStore;
import org.apache.kafka.streams.state.StoreBuilder;
import org.apache.kafka.streams.state.Stores;

/**
 * The time from starting an application to its running state: first with no local state, then after
 * a clean stop. The changelog has one record per key, the best case for a store that replays it.
 */
public final class Restart implements Probe {
  static final String CHANGELOG = "bench-store-changelog";

  /** A static member need not wait for its former self to time out. */
  static final Map<String, Object> QUICK_START =
      Map.of(
          StreamsConfig.mainConsumerPrefix(ConsumerConfig.GROUP_INSTANCE_ID_CONFIG),
          "only",
          StreamsConfig.restoreConsumerPrefix(ConsumerConfig.MAX_POLL_RECORDS_CONFIG),
          10_000);

  private static final Duration LIMIT = Duration.ofMinutes(10);

  @Override
  public List<Reading> measure(Cell cell) throws Exception {
    int entries = cell.intParam("entries");
    Path directory = Files.createTempDirectory("alder-bench");
    try (Broker broker = new Broker(Files.createDirectory(directory.resolve("broker")))) {
      writeChangelog(broker.address(), entries);
      Properties settings = Peer.settings(broker.address(), directory.resolve("state"));
      settings.putAll(QUICK_START);
      Peer peer = new Peer(cell.peer());
      return List.of(
          new Reading("with no local state", start(peer, settings, entries), "s", Kind.TIME),
          new Reading("after a clean stop", start(peer, settings, entries), "s", Kind.TIME));
    } finally {
      Utils.delete(directory.toFile());
    }
  }

  static void createTopics(String broker) throws Exception {
    try (Admin admin = Admin.create(Map.of(AdminClientConfig.BOOTSTRAP_SERVERS_CONFIG, broker))) {
      admin
          .createTopics(
              List.of(
                  new NewTopic(StoreOwner.INPUT, 1, (short) 1),
                  new NewTopic(CHANGELOG, 1, (short) 1)))
          .all()
          .get();
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // A lost record fails the check after the start.
  private static void writeChangelog(String broker, int entries) throws Exception {
    createTopics(broker);
    Map<String, Object> settings =
        Map.of(
            ProducerConfig.BOOTSTRAP_SERVERS_CONFIG,
            broker,
            ProducerConfig.BATCH_SIZE_CONFIG,
            1 << 18);
    try (KafkaProducer<Bytes, byte[]> producer =
        new KafkaProducer<>(settings, new BytesSerializer(), new ByteArraySerializer())) {
      for (int id = 0; id < entries; id++) {
        producer.send(new ProducerRecord<>(CHANGELOG, 0, Data.key(id), Data.value(id, 0)));
      }
    }
  }

  private static double start(Peer peer, Properties settings, int entries)
      throws InterruptedException {
    StoreBuilder<?> builder =
        Stores.keyValueStoreBuilder(peer.keyValues(), Serdes.Bytes(), Serdes.ByteArray());
    System.gc();
    long start = System.nanoTime();
    try (KafkaStreams streams =
        new KafkaStreams(StoreOwner.topology(builder, context -> {}), settings)) {
      streams.start();
      while (streams.state() != KafkaStreams.State.RUNNING) {
        if (streams.state().hasStartedOrFinishedShuttingDown()
            || System.nanoTime() - start > LIMIT.toNanos()) {
          throw new ComparisonException("The application did not start on " + peer.name() + ".");
        }
        Thread.sleep(5);
      }
      double seconds = (System.nanoTime() - start) / 1e9;
      ReadOnlyKeyValueStore<Bytes, byte[]> store =
          streams.store(
              StoreQueryParameters.fromNameAndType(
                  builder.name(), QueryableStoreTypes.keyValueStore()));
      for (int id = entries - 1; id >= 0; id -= 100) {
        Data.expect(Data.count(id, store.get(Data.key(id))), 0, "A count");
      }
      return seconds;
    }
  }
}
