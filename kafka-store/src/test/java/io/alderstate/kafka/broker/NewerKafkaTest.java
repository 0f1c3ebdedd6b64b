package io.alderstate.kafka.broker;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.alderstate.kafka.testing.Drivers;
import io.alderstate.kafka.testing.Warnings;
import java.nio.file.Path;
import java.util.Map;
import org.apache.kafka.streams.TopologyTestDriver;
import org.apache.kafka.streams.kstream.Materialized;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Kafka calls itself 5.0.0 here, and has renamed a public method. */
class NewerKafkaTest {
  @TempDir Path directory;

  @Test
  void storesRunWithOneWarningIfOnlyWorkersLackSomething() throws Exception {
    RenamingClassLoader newer = RenamingClassLoader.newerRelease("5.0.0", "globalStateStores");
    try (Warnings warnings = new Warnings()) {
      newer.run(Count.class, directory);
      assertThat(warnings.containing("untested")).singleElement().asString().contains("5.0.0");
    }

    assertThatThrownBy(() -> newer.run(WorkersOnChangedKafkaTest.Start.class, directory))
        .rootCause()
        .hasMessageContainingAll("5.0.0", "ProcessorTopology.globalStateStores", "3.9 to 4.4");
  }

  @Test
  void whatAStoreNeedsIsNamedAtStartUpThoughOnlyALateRecordWouldCallIt() {
    RenamingClassLoader newer = RenamingClassLoader.newerRelease("5.0.0", "droppedRecordsSensor");

    assertThatThrownBy(() -> newer.run(Count.class, directory))
        .rootCause()
        .hasMessageContainingAll("5.0.0", "TaskMetrics.droppedRecordsSensor", "3.9 to 4.4");
  }

  /** Counts two records. */
  public static final class Count implements Runnable {
    private final Path directory;

    public Count(Path directory) {
      this.directory = directory;
    }

    @Override
    public void run() {
      try (TopologyTestDriver driver =
          Drivers.start(
              Drivers.config(Drivers.ALDER, directory, Map.of()),
              builder -> builder.stream("in").groupByKey().count(Materialized.as("count")))) {
        Drivers.input(driver, "in").pipeInput("k", "one");
        Drivers.input(driver, "in").pipeInput("k", "two");
        assertThat(driver.<String, Long>getKeyValueStore("count").get("k")).isEqualTo(2);
      }
    }
  }
}
