package io.alderstate.comparisons.kafka.bench;

import static java.util.Objects.requireNonNull;

import io.alderstate.comparisons.bench.Cell;
import io.alderstate.comparisons.bench.Memory;
import io.alderstate.comparisons.bench.Payload;
import io.alderstate.comparisons.kafka.job.Broker;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.Properties;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.LongSerializer;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.utils.Utils;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.errors.StreamsUncaughtExceptionHandler.StreamThreadExceptionResponse;
import org.apache.kafka.streams.processor.StateRestoreListener;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.StoreBuilder;
import org.apache.kafka.streams.state.Stores;
import org.jspecify.annotations.Nullable;

/**
 * A store with a changelog, in an application on an embedded broker: Alder keeps snapshots only
 * there. It maps the keys from zero to {@link Payload#head}, and has been restored and closed once.
 */
final class LoggedStore implements AutoCloseable {
  private static final Duration LIMIT = Duration.ofMinutes(20);
  private static final long QUIET_MILLIS = 300;

  private final Path directory = Files.createTempDirectory("alder-bench");
  private final Broker broker = new Broker(directory.resolve("broker"));
  private final KafkaProducer<Long, Long> producer;
  private final Properties settings = Peer.settings(broker.address(), stateDirectory());
  private final Peer peer;

  @SuppressWarnings("FutureReturnValueIgnored") // A lost record fails the count below.
  LoggedStore(Cell cell) throws Exception {
    peer = new Peer(cell.peer());
    settings.putAll(BoundedRocksDb.settings(Memory.of(cell)));
    settings.putAll(Restart.QUICK_START);
    // The default of 100 ms would round the time of a start.
    settings.put(StreamsConfig.POLL_MS_CONFIG, 5);
    Restart.createTopics(broker.address());
    producer =
        new KafkaProducer<>(
            Map.of(
                ProducerConfig.BOOTSTRAP_SERVERS_CONFIG,
                broker.address(),
                ProducerConfig.BATCH_SIZE_CONFIG,
                1 << 18),
            new LongSerializer(),
            new LongSerializer());
    int keys = cell.intParam("keys");
    for (long key = 0; key < keys; key++) {
      producer.send(new ProducerRecord<>(Restart.CHANGELOG, 0, key, Payload.head(key, 0)));
    }
    producer.flush();
    try (Run run = new Run()) {
      run.process(store -> {});
      Data.expect(run.replayed, keys, "The number of records restored");
    }
  }

  Path stateDirectory() {
    return directory.resolve("state");
  }

  /** Fails unless {@code key} has that version of its value. */
  static void check(KeyValueStore<Long, Long> store, long key, int version) {
    Data.expect(store.get(key), Payload.head(key, version), "The value of key " + key);
  }

  @Override
  public void close() throws IOException {
    producer.close();
    broker.close();
    Utils.delete(directory.toFile());
  }

  /** The application from a start to a clean stop. A first record is waiting as it starts. */
  final class Run implements AutoCloseable, StateRestoreListener {
    private final Queue<Consumer<KeyValueStore<Long, Long>>> work = new ConcurrentLinkedQueue<>();
    private final CompletableFuture<Long> failure = new CompletableFuture<>();
    private @Nullable KafkaStreams streams;
    private volatile long replayed;

    /**
     * Sends a record whose processing is {@code action}, and starts the application unless it runs.
     * Returns the nanoseconds from then until the action has ended.
     */
    long process(Consumer<KeyValueStore<Long, Long>> action) throws Exception {
      CompletableFuture<Long> ended = new CompletableFuture<>();
      work.add(action.andThen(store -> ended.complete(System.nanoTime())));
      producer.send(new ProducerRecord<>(StoreOwner.INPUT, 0L, 0L)).get();
      long start = System.nanoTime();
      if (streams == null) {
        streams = start();
      }
      return ended
          .applyToEither(failure, end -> end - start)
          .get(LIMIT.toSeconds(), TimeUnit.SECONDS);
    }

    /** Waits until Alder has loaded as much of its files as it will. */
    void awaitLoad() throws InterruptedException {
      long before;
      long after = bytesRead();
      do {
        before = after;
        Thread.sleep(QUIET_MILLIS);
        after = bytesRead();
      } while (after != before);
    }

    /** Fails if the start did not have the whole store in local files. */
    void expectNoReplay() {
      Data.expect(replayed, 0, "The number of changelog records replayed");
    }

    @Override
    public void onRestoreStart(TopicPartition partition, String store, long from, long to) {}

    @Override
    public void onBatchRestored(TopicPartition partition, String store, long end, long records) {}

    @Override
    public void onRestoreEnd(TopicPartition partition, String store, long records) {
      replayed = records;
    }

    @Override
    public void close() {
      if (streams != null) {
        streams.close();
      }
    }

    private long bytesRead() {
      return requireNonNull(streams).metrics().values().stream()
          .filter(metric -> metric.metricName().name().equals("disk-read-bytes-total"))
          .mapToLong(metric -> ((Number) metric.metricValue()).longValue())
          .sum();
    }

    private KafkaStreams start() {
      StoreBuilder<?> builder =
          Stores.keyValueStoreBuilder(peer.keyValues(), Serdes.Long(), Serdes.Long());
      Topology topology =
          StoreOwner.topology(
              builder,
              context -> {},
              context -> work.remove().accept(context.getStateStore(builder.name())));
      KafkaStreams started = new KafkaStreams(topology, settings);
      started.setGlobalStateRestoreListener(this);
      started.setUncaughtExceptionHandler(
          thrown -> {
            failure.completeExceptionally(thrown);
            return StreamThreadExceptionResponse.SHUTDOWN_CLIENT;
          });
      started.start();
      return started;
    }
  }
}
