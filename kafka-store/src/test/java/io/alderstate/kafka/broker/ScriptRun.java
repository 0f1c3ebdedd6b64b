package io.alderstate.kafka.broker;

import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.kafka.testing.Drivers;
import io.alderstate.kafka.testing.Eventually;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.utils.Utils;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.kstream.KStream;
import org.apache.kafka.streams.kstream.Produced;
import org.apache.kafka.streams.kstream.Windowed;
import org.apache.kafka.streams.processor.api.ContextualFixedKeyProcessor;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.FixedKeyRecord;
import org.apache.kafka.streams.processor.api.Record;

/** Runs a {@link Script} on the broker, as an application of one task. */
final class ScriptRun {
  private static final AtomicInteger IDS = new AtomicInteger();
  private static final String COMMIT = "commit";
  private static final String CRASH = "crash";

  /** Where a result belongs: its pipeline, its key, and the offset of the input that caused it. */
  record Place(String pipeline, String key, long offset) {}

  private final String id = "script" + IDS.incrementAndGet();
  private final Broker broker;
  private final Script script;
  private final Backend backend;
  private final Path stateDir;
  private final Path filesAtCrash;
  private final AtomicBoolean crashes = new AtomicBoolean();
  private long sent;

  private ScriptRun(Broker broker, Path directory, Script script, Backend backend) {
    this.broker = broker;
    this.script = script;
    this.backend = backend;
    stateDir = directory.resolve(id);
    filesAtCrash = directory.resolve(id + "-crashed");
  }

  /** Returns the committed output, each place's values in sorted order. */
  static Map<Place, List<String>> results(
      Broker broker, Path directory, Script script, Backend backend) throws Exception {
    ScriptRun run = new ScriptRun(broker, directory, script, backend);
    broker.createTopic(run.id + "-in", 1, Map.of("retention.ms", "-1"));
    broker.createTopic(run.id + "-out", 1, Map.of("retention.ms", "-1"));
    run.play();
    Map<Place, List<String>> results = run.readOutput();
    run.cleanUp();
    return results;
  }

  private void play() throws Exception {
    Instance instance = start();
    try (KafkaProducer<String, String> producer = broker.producer(Map.of())) {
      for (Script.Step step : script.steps()) {
        Script.Restart restart = step.before();
        if (restart == Script.Restart.CLEAN || restart == Script.Restart.NEW_DISK) {
          instance.close();
          if (restart == Script.Restart.NEW_DISK) {
            Utils.delete(stateDir.toFile());
          }
          instance = start();
        }
        crashes.set(restart == Script.Restart.CRASH);
        send(producer, step.inputs());
        if (restart == Script.Restart.CRASH) {
          awaitCrash(instance);
          instance = start();
        }
        awaitCommit(instance);
      }
    } finally {
      instance.close();
    }
  }

  private void send(KafkaProducer<String, String> producer, List<Script.Input> inputs) {
    // At least once, work that is done twice would make the results depend on the crash.
    int crashAt = script.isExactlyOnce() ? inputs.size() / 2 : 0;
    for (int i = 0; i < inputs.size(); i++) {
      Script.Input input = inputs.get(i);
      if (i == crashAt) {
        send(producer, CRASH, CRASH, 0);
      }
      send(
          producer,
          input.key(),
          prefix(input.pipeline(), input.right()) + input.value(),
          input.time());
    }
    send(producer, COMMIT, COMMIT, 0);
    producer.flush();
  }

  @SuppressWarnings("FutureReturnValueIgnored") // A lost record keeps the commit from coming.
  private void send(KafkaProducer<String, String> producer, String key, String value, long time) {
    producer.send(new ProducerRecord<>(id + "-in", 0, time, key, value));
    sent++;
  }

  private void awaitCrash(Instance instance) throws Exception {
    Eventually.until("the crash", () -> instance.streams.state() == KafkaStreams.State.ERROR);
    assertThat(instance.failure.get()).hasRootCauseMessage(CRASH);
    instance.close();
    Utils.delete(stateDir.toFile());
    Files.move(filesAtCrash, stateDir);
  }

  private void awaitCommit(Instance instance) throws Exception {
    TopicPartition input = new TopicPartition(id + "-in", 0);
    Eventually.until(
        id + " on " + backend + " commits offset " + sent,
        () -> {
          if (instance.failure.get() != null) {
            throw new AssertionError(backend + " failed", instance.failure.get());
          }
          Thread.sleep(50);
          OffsetAndMetadata committed =
              broker
                  .admin
                  .listConsumerGroupOffsets(id)
                  .partitionsToOffsetAndMetadata()
                  .get()
                  .get(input);
          return committed != null && committed.offset() == sent;
        });
  }

  private Instance start() {
    Properties config = Drivers.config(backend.suppliers, stateDir, script.settings());
    config.put("application.id", id);
    config.put("bootstrap.servers", broker.address);
    // A static member takes its own place again at once, even after a crash.
    config.put("group.instance.id", "only");
    config.put("commit.interval.ms", "600000");
    config.put("producer.transaction.timeout.ms", "600000");
    config.put("producer.linger.ms", "5");
    config.put("rocksdb.config.setter", Backend.SmallDatabases.class);
    config.put("fetch.max.wait.ms", "50");
    config.put("windowstore.changelog.additional.retention.ms", Duration.ofDays(36_500).toMillis());
    config.put("__emit.interval.ms.kstreams.windowed.aggregation__", 0L);
    config.put("__emit.interval.ms.kstreams.outer.join.spurious.results.fix__", 0L);
    return new Instance(config, this::build);
  }

  private void build(StreamsBuilder builder) {
    KStream<String, String> input =
        builder.<String, String>stream(id + "-in").processValues(Control::new);
    for (Pipeline pipeline : script.pipelines()) {
      pipeline
          .build(
              side(input, prefix(pipeline, false)),
              side(input, prefix(pipeline, true)),
              backend::versioned)
          .process(() -> new Label<>(pipeline.name()))
          .to(id + "-out", Produced.with(Serdes.String(), Serdes.String()));
    }
  }

  private static String prefix(Pipeline pipeline, boolean right) {
    return pipeline.name() + (right ? ">" : "<");
  }

  private static KStream<String, String> side(KStream<String, String> input, String prefix) {
    return input
        .filter((key, value) -> value.startsWith(prefix))
        .mapValues(value -> value.substring(prefix.length()));
  }

  private Map<Place, List<String>> readOutput() throws Exception {
    Map<Place, List<String>> results = new HashMap<>();
    try (KafkaConsumer<String, String> reader = broker.reader(id + "-out")) {
      TopicPartition output = new TopicPartition(id + "-out", 0);
      // The end of the log, and not of what is committed: the last marker may be on its way.
      long end =
          broker
              .admin
              .listOffsets(Map.of(output, OffsetSpec.latest()))
              .all()
              .get()
              .get(output)
              .offset();
      Eventually.until(
          "the output is read",
          () -> {
            for (ConsumerRecord<String, String> result : reader.poll(Duration.ofMillis(50))) {
              String[] parts = result.key().split(" ", -1);
              Place place = new Place(parts[0], parts[1], Long.parseLong(parts[2]));
              results
                  .computeIfAbsent(place, unused -> new ArrayList<>())
                  .add(String.valueOf(result.value()));
            }
            return reader.position(output) >= end;
          });
    }
    results.values().forEach(Collections::sort);
    return results;
  }

  private void cleanUp() throws Exception {
    List<String> topics =
        broker.admin.listTopics().names().get().stream()
            .filter(topic -> topic.startsWith(id + "-"))
            .toList();
    broker.admin.deleteTopics(topics).all().get();
    Utils.delete(stateDir.toFile());
  }

  /** Copies what a kill would leave. A file that a background thread renames may be missed. */
  private static void copy(File from, Path to) {
    try {
      File[] children = from.listFiles();
      if (children == null) {
        Files.copy(from.toPath(), to, StandardCopyOption.COPY_ATTRIBUTES);
        return;
      }
      Files.createDirectory(to);
      for (File child : children) {
        copy(child, to.resolve(child.getName()));
      }
    } catch (NoSuchFileException e) {
      // It was a temporary one.
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private final class Control extends ContextualFixedKeyProcessor<String, String, String> {
    @Override
    public void process(FixedKeyRecord<String, String> record) {
      if (record.value().equals(COMMIT)) {
        context().commit();
      } else if (!record.value().equals(CRASH)) {
        context().forward(record);
      } else if (crashes.getAndSet(false)) {
        copy(stateDir.toFile(), filesAtCrash);
        throw new IllegalStateException(CRASH);
      }
    }
  }

  private static final class Label<K> extends ContextualProcessor<K, String, String, String> {
    private final String pipeline;

    Label(String pipeline) {
      this.pipeline = pipeline;
    }

    @Override
    public void process(Record<K, String> result) {
      String key =
          result.key() instanceof Windowed<?> windowed
              ? "%s@%d..%d"
                  .formatted(windowed.key(), windowed.window().start(), windowed.window().end())
              : result.key().toString();
      long offset = context().recordMetadata().orElseThrow().offset();
      context().forward(result.withKey(pipeline + " " + key + " " + offset));
    }
  }
}
