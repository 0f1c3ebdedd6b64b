package io.alderstate.kafka.internal.snapshot;

import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.Config;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.ListConsumerGroupOffsetsOptions;
import org.apache.kafka.clients.admin.ListConsumerGroupOffsetsSpec;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.config.TopicConfig;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.streams.StreamsConfig;
import org.jspecify.annotations.Nullable;

/** Asks the application's brokers, with clients configured like the application's own. */
public final class BrokerChangelog implements Changelog {
  private static final long REQUEST_TIMEOUT_SECONDS = 10;
  private static final Duration POLL = Duration.ofMillis(50);

  /** The broker's default, assumed where the application may not read the topic's settings. */
  private static final long DEFAULT_TOMBSTONE_RETENTION_MS = Duration.ofDays(1).toMillis();

  /** Keeps the metrics of two clients in one JVM apart. */
  private static final AtomicLong CONSUMERS = new AtomicLong();

  private final StreamsConfig config;
  private final String applicationId;
  private final String topic;
  private final @Nullable Integer partition;
  private final boolean isInput;
  private @Nullable SharedAdmin shared;

  /**
   * Connects when it is first used.
   *
   * @param partition the store's partition, or null if it has them all
   * @param isInput true if the task reads the topic as input, and false if it writes it
   */
  public BrokerChangelog(
      StreamsConfig config, String topic, @Nullable Integer partition, boolean isInput) {
    this.config = config;
    this.applicationId = config.getString(StreamsConfig.APPLICATION_ID_CONFIG);
    this.topic = topic;
    this.partition = partition;
    this.isInput = isInput;
  }

  @Override
  public Status status() throws IOException {
    long askedAt = System.currentTimeMillis();
    TopicDescription description =
        await(admin().describeTopics(List.of(topic)).allTopicNames().thenApply(t -> t.get(topic)));
    List<TopicPartition> partitions =
        description.partitions().stream()
            .filter(info -> partition == null || partition == info.partition())
            .map(info -> new TopicPartition(topic, info.partition()))
            .toList();
    return new Status(
        description.topicId(),
        askedAt,
        tombstoneRetentionMs(),
        offsets(partitions, OffsetSpec.earliest()),
        offsets(partitions, OffsetSpec.latest()));
  }

  @Override
  public OptionalLong awaitCommit(int partition, long nextOffset, BooleanSupplier giveUp)
      throws IOException {
    TopicPartition where = new TopicPartition(topic, partition);
    return isInput
        ? awaitConsumed(where, nextOffset, giveUp)
        : readBack(where, nextOffset - 1, giveUp);
  }

  @Override
  public void close() {
    if (shared != null) {
      shared.release();
      shared = null;
    }
  }

  /** Input counts as committed once the application's own offset has passed it. */
  private OptionalLong awaitConsumed(TopicPartition where, long nextOffset, BooleanSupplier giveUp)
      throws IOException {
    var wanted =
        Map.of(applicationId, new ListConsumerGroupOffsetsSpec().topicPartitions(List.of(where)));
    var stable = new ListConsumerGroupOffsetsOptions().requireStable(true);
    do {
      Map<TopicPartition, OffsetAndMetadata> offsets =
          await(admin().listConsumerGroupOffsets(wanted, stable).partitionsToOffsetAndMetadata());
      // The partition is left out while a transaction's outcome is on its way to the coordinator,
      // which is the case for a moment after every commit. With no offset at all it maps to null.
      if (offsets.containsKey(where)) {
        OffsetAndMetadata committed = offsets.get(where);
        return committed != null && committed.offset() >= nextOffset
            ? OptionalLong.of(nextOffset)
            : OptionalLong.empty();
      }
      LockSupport.parkNanos(POLL.toNanos());
    } while (!giveUp.getAsBoolean());
    return OptionalLong.empty();
  }

  /** A read-committed consumer waits at an open transaction and passes over an aborted one. */
  private OptionalLong readBack(TopicPartition where, long offset, BooleanSupplier giveUp) {
    Map<String, Object> configs =
        config.getRestoreConsumerConfigs(applicationId + "-alder-" + CONSUMERS.incrementAndGet());
    configs.put(ConsumerConfig.ISOLATION_LEVEL_CONFIG, "read_committed");
    configs.put(ConsumerConfig.FETCH_MIN_BYTES_CONFIG, 1);
    // Closing waits for the fetch in flight.
    configs.put(ConsumerConfig.FETCH_MAX_WAIT_MS_CONFIG, 10);
    configs.put(ConsumerConfig.ENABLE_METRICS_PUSH_CONFIG, false);
    configs.remove(ConsumerConfig.INTERCEPTOR_CLASSES_CONFIG);
    ByteArrayDeserializer bytes = new ByteArrayDeserializer();
    try (KafkaConsumer<byte[], byte[]> consumer = new KafkaConsumer<>(configs, bytes, bytes)) {
      consumer.assign(List.of(where));
      consumer.seek(where, offset);
      while (!giveUp.getAsBoolean()) {
        ConsumerRecords<byte[], byte[]> polled = consumer.poll(POLL);
        List<ConsumerRecord<byte[], byte[]>> records = polled.records(where);
        OffsetAndMetadata next = polled.nextOffsets().get(where);
        if (!records.isEmpty() && records.get(0).offset() == offset) {
          // Moving past the commit marker shows later that the snapshot lacks nothing.
          return OptionalLong.of(records.size() == 1 && next != null ? next.offset() : offset + 1);
        }
        if (next != null && next.offset() > offset) {
          break;
        }
      }
      return OptionalLong.empty();
    }
  }

  private long tombstoneRetentionMs() throws IOException {
    ConfigResource resource = new ConfigResource(ConfigResource.Type.TOPIC, topic);
    Config settings;
    try {
      settings =
          await(admin().describeConfigs(List.of(resource)).all().thenApply(c -> c.get(resource)));
    } catch (IOException e) {
      if (e.getCause() instanceof AuthorizationException) {
        return DEFAULT_TOMBSTONE_RETENTION_MS;
      }
      throw e;
    }
    ConfigEntry policy = settings.get(TopicConfig.CLEANUP_POLICY_CONFIG);
    ConfigEntry retention = settings.get(TopicConfig.DELETE_RETENTION_MS_CONFIG);
    if (policy != null && !policy.value().contains(TopicConfig.CLEANUP_POLICY_COMPACT)) {
      return Long.MAX_VALUE;
    }
    return retention == null ? DEFAULT_TOMBSTONE_RETENTION_MS : Long.parseLong(retention.value());
  }

  private Map<Integer, Long> offsets(List<TopicPartition> partitions, OffsetSpec spec)
      throws IOException {
    Map<TopicPartition, OffsetSpec> request = new HashMap<>();
    partitions.forEach(where -> request.put(where, spec));
    Map<Integer, Long> offsets = new HashMap<>();
    await(admin().listOffsets(request).all())
        .forEach((where, info) -> offsets.put(where.partition(), info.offset()));
    return offsets;
  }

  private Admin admin() {
    if (shared == null) {
      shared = SharedAdmin.acquire(config.getAdminConfigs(applicationId + "-alder-admin"));
    }
    return shared.admin();
  }

  private <T> T await(KafkaFuture<T> answer) throws IOException {
    try {
      return answer.get(REQUEST_TIMEOUT_SECONDS, TimeUnit.SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new IOException("interrupted while asking the broker about " + topic, e);
    } catch (ExecutionException | TimeoutException e) {
      Throwable cause = e.getCause() == null ? e : e.getCause();
      throw new IOException("the broker gave no answer about " + topic + ": " + cause, cause);
    }
  }
}
