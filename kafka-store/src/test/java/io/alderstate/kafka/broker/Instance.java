package io.alderstate.kafka.broker;

import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.kafka.testing.Eventually;
import io.alderstate.kafka.testing.Gauges;
import io.alderstate.kafka.testing.KafkaRelease;
import java.time.Duration;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Function;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.streams.CloseOptions;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.TaskMetadata;
import org.apache.kafka.streams.ThreadMetadata;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.errors.StreamsUncaughtExceptionHandler;
import org.apache.kafka.streams.processor.StateRestoreListener;

/** One running instance of an application, and what it has restored. */
final class Instance implements AutoCloseable {
  final KafkaStreams streams;
  final AtomicReference<Throwable> failure = new AtomicReference<>();
  private final Map<String, Long> replayed = new ConcurrentHashMap<>();
  private final Map<String, Long> resumedAt = new ConcurrentHashMap<>();

  Instance(Properties config, Consumer<StreamsBuilder> topology) {
    this(config, topology, built -> new KafkaStreams(built, config));
  }

  Instance(
      Properties config,
      Consumer<StreamsBuilder> topology,
      Function<Topology, KafkaStreams> constructor) {
    if (!KafkaRelease.isAtLeast("4.2")) {
      // There, close() can only take a static member out of the group.
      config.put("internal.leave.group.on.close", "true");
    }
    StreamsBuilder builder = new StreamsBuilder();
    topology.accept(builder);
    streams = constructor.apply(builder.build(config));
    streams.setUncaughtExceptionHandler(
        error -> {
          failure.set(error);
          return StreamsUncaughtExceptionHandler.StreamThreadExceptionResponse.SHUTDOWN_CLIENT;
        });
    streams.setGlobalStateRestoreListener(
        new StateRestoreListener() {
          @Override
          public void onRestoreStart(TopicPartition partition, String store, long start, long end) {
            resumedAt.merge(store, start, Math::min);
          }

          @Override
          public void onBatchRestored(
              TopicPartition partition, String store, long end, long count) {
            replayed.merge(store, count, Long::sum);
          }

          @Override
          public void onRestoreEnd(TopicPartition partition, String store, long total) {}
        });
    streams.start();
  }

  Instance awaitRunning() throws Exception {
    Eventually.until(
        "the instance runs",
        () -> {
          assertThat(failure.get()).isNull();
          return streams.state() == KafkaStreams.State.RUNNING;
        });
    return this;
  }

  /** Returns the number of changelog records replayed into the active tasks' {@code store}. */
  long replayed(String store) {
    return replayed.getOrDefault(store, 0L);
  }

  /** Returns the lowest offset at which a replay into {@code store} began. */
  long resumedAt(String store) {
    return resumedAt.get(store);
  }

  long gauge(String store, String name) {
    return Gauges.sum(streams.metrics(), store, name);
  }

  long tasks(Function<ThreadMetadata, Set<TaskMetadata>> kind) {
    return streams.metadataForLocalThreads().stream()
        .mapToLong(thread -> kind.apply(thread).size())
        .sum();
  }

  @Override
  @SuppressWarnings("deprecation")
  public void close() {
    if (!KafkaRelease.isAtLeast("4.2")) {
      streams.close(
          new KafkaStreams.CloseOptions().leaveGroup(true).timeout(Duration.ofMinutes(2)));
      return;
    }
    streams.close(
        CloseOptions.groupMembershipOperation(CloseOptions.GroupMembershipOperation.LEAVE_GROUP));
  }
}
