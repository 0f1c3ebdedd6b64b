package io.alderstate.kafka.internal.host;

import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.kafka.testing.Drivers;
import io.alderstate.kafka.testing.Warnings;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.apache.kafka.streams.kstream.KGroupedStream;
import org.apache.kafka.streams.kstream.Materialized;
import org.apache.kafka.streams.kstream.SessionWindows;
import org.apache.kafka.streams.kstream.TimeWindows;
import org.apache.kafka.streams.processor.StateStore;
import org.apache.logging.log4j.Level;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.core.config.Configurator;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RecordCacheAdviceTest {
  private static final String LOGGER = RecordCacheAdvice.class.getName();
  private static final Duration MINUTE = Duration.ofMinutes(1);

  @TempDir Path directory;

  @BeforeEach
  void listen() {
    RecordCacheAdvice.LOGGED.set(false);
    Configurator.setLevel(LOGGER, Level.INFO);
  }

  @AfterEach
  void stopListening() {
    Configurator.setLevel(LOGGER, LogManager.getRootLogger().getLevel());
  }

  @ParameterizedTest
  @ValueSource(strings = {"key-value", "window", "session"})
  void isLoggedOnceInAProcessAtKafkasDefaults(String kind) {
    Consumer<KGroupedStream<String, String>> count =
        grouped -> {
          switch (kind) {
            case "window" ->
                grouped.windowedBy(TimeWindows.ofSizeWithNoGrace(MINUTE)).count(store());
            case "session" ->
                grouped
                    .windowedBy(SessionWindows.ofInactivityGapWithNoGrace(MINUTE))
                    .count(store());
            default -> grouped.count(store());
          }
        };

    assertThat(advice(Map.of(), count))
        .singleElement()
        .asString()
        .contains("\"counts\"", "10485760 bytes", "statestore.cache.max.bytes=0");
    assertThat(advice(Map.of(), count)).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "statestore.cache.max.bytes, 0, 0",
    "statestore.cache.max.bytes, 1048576, 0",
    "statestore.cache.max.bytes, 104857600, 1",
    "cache.max.bytes.buffering, 0, 0",
    "num.stream.threads, 2, 1",
    "num.stream.threads, 10, 0"
  })
  void isLoggedOnlyIfAThreadsCacheIsLarge(String key, String value, int lines) {
    assertThat(advice(Map.of(key, value), grouped -> grouped.count(store()))).hasSize(lines);
  }

  @Test
  void storeWithoutTheCacheLeavesTheAdviceForOneWithIt() {
    assertThat(advice(Map.of(), grouped -> grouped.count(uncached()))).isEmpty();
    assertThat(advice(Map.of(), grouped -> grouped.count(store()))).hasSize(1);
  }

  private static <S extends StateStore> Materialized<String, Long, S> store() {
    return Materialized.as("counts");
  }

  private static <S extends StateStore> Materialized<String, Long, S> uncached() {
    return RecordCacheAdviceTest.<S>store().withCachingDisabled();
  }

  private List<String> advice(
      Map<String, String> settings, Consumer<KGroupedStream<String, String>> count) {
    try (Warnings log = new Warnings()) {
      Drivers.start(
              Drivers.config(Drivers.ALDER, directory, settings),
              builder -> count.accept(builder.<String, String>stream("in").groupByKey()))
          .close();
      return log.containing("record cache");
    }
  }
}
