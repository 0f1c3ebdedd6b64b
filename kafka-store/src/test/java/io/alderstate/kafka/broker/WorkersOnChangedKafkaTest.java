package io.alderstate.kafka.broker;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.alderstate.kafka.AlderStores;
import io.alderstate.kafka.ParallelProcessors;
import io.alderstate.kafka.testing.Drivers;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import org.apache.kafka.streams.kstream.Named;
import org.apache.kafka.streams.processor.api.Processor;
import org.apache.kafka.streams.processor.api.ProcessorSupplier;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.state.Stores;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class WorkersOnChangedKafkaTest {
  @TempDir Path directory;

  @Test
  void workersNameEveryMissingMemberAsTheTaskStarts() {
    assertThatThrownBy(() -> new RenamingClassLoader().run(Start.class, directory))
        .rootCause()
        .hasMessageContainingAll(
            "\"work\"",
            "ProcessorContextImpl.streamTask",
            "StreamTask.streamTimePunctuationQueue",
            "StreamTask.systemTimePunctuationQueue",
            "PunctuationQueue.pq",
            "MeteredWindowStore.metricsScope",
            "MeteredWindowStore.keySerde",
            "MeteredVersionedKeyValueStore.internal",
            "without ParallelProcessors.of");
  }

  /** Starts a task with a parallel processor, and sends it nothing. */
  public static final class Start implements Runnable {
    private final Path directory;

    public Start(Path directory) {
      this.directory = directory;
    }

    @Override
    public void run() {
      Duration minute = Duration.ofMinutes(1);
      ProcessorSupplier<Object, Object, Void, Void> idle =
          () ->
              new Processor<>() {
                @Override
                public void process(Record<Object, Object> record) {}
              };
      Drivers.start(
              Drivers.config(Drivers.ALDER, directory, Map.of()),
              builder ->
                  builder
                      .addStateStore(
                          Stores.windowStoreBuilder(
                              AlderStores.windowStore("windows", minute, minute, false),
                              null,
                              null))
                      .addStateStore(
                          Stores.versionedKeyValueStoreBuilder(
                              AlderStores.versionedKeyValueStore("versions", minute), null, null))
                      .stream("in")
                      .process(
                          ParallelProcessors.of(idle, 2), Named.as("work"), "windows", "versions"))
          .close();
    }
  }
}
