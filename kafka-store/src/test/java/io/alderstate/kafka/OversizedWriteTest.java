package io.alderstate.kafka;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.alderstate.kafka.testing.Drivers;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import org.apache.kafka.streams.TopologyTestDriver;
import org.apache.kafka.streams.errors.LogAndContinueProcessingExceptionHandler;
import org.apache.kafka.streams.kstream.KStream;
import org.apache.kafka.streams.kstream.Materialized;
import org.apache.kafka.streams.kstream.SessionWindows;
import org.apache.kafka.streams.kstream.TimeWindows;
import org.apache.kafka.streams.processor.StateStore;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** No handler can skip a key that is too large: in a cache's flush, others would go with it. */
class OversizedWriteTest {
  enum Kind {
    KEY_VALUE,
    WINDOW,
    SESSION,
    VERSIONED
  }

  @TempDir Path directory;

  @ParameterizedTest
  @EnumSource
  void anOversizedKeyStopsTheTaskAndTheStoreAnswersNoMore(Kind kind) {
    Map<String, Object> settings =
        Map.of(
            "processing.exception.handler",
            LogAndContinueProcessingExceptionHandler.class,
            "statestore.cache.max.bytes",
            0);
    TopologyTestDriver driver =
        Drivers.start(
            Drivers.config(Drivers.ALDER, directory, settings),
            builder -> write(kind, builder.stream("in")));
    StateStore store = driver.getAllStateStores().get("s");

    assertThatThrownBy(() -> Drivers.input(driver, "in").pipeInput("k".repeat(2 << 20), "v"))
        .hasMessageContainingAll("\"s\" of task 0_0", "Use a shorter key");

    assertThatThrownBy(() -> Drivers.input(driver, "in").pipeInput("k", "v"))
        .hasMessageContaining("Use a shorter key");
    driver.close();
    assertThat(store.isOpen()).isFalse();
  }

  private static void write(Kind kind, KStream<String, String> input) {
    Duration minute = Duration.ofMinutes(1);
    switch (kind) {
      case KEY_VALUE -> input.toTable(Materialized.as("s"));
      case WINDOW ->
          input
              .groupByKey()
              .windowedBy(TimeWindows.ofSizeWithNoGrace(minute))
              .count(Materialized.as("s"));
      case SESSION ->
          input
              .groupByKey()
              .windowedBy(SessionWindows.ofInactivityGapWithNoGrace(minute))
              .count(Materialized.as("s"));
      case VERSIONED ->
          input.toTable(Materialized.as(AlderStores.versionedKeyValueStore("s", minute)));
    }
  }
}
