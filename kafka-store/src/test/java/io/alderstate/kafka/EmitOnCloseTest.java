package io.alderstate.kafka;

import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.kafka.testing.Drivers;
import io.alderstate.kafka.testing.Gauges;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.TopologyTestDriver;
import org.apache.kafka.streams.kstream.EmitStrategy;
import org.apache.kafka.streams.kstream.KGroupedStream;
import org.apache.kafka.streams.kstream.KTable;
import org.apache.kafka.streams.kstream.Materialized;
import org.apache.kafka.streams.kstream.SessionWindows;
import org.apache.kafka.streams.kstream.SlidingWindows;
import org.apache.kafka.streams.kstream.TimeWindows;
import org.apache.kafka.streams.kstream.Windowed;
import org.apache.kafka.streams.state.SessionStore;
import org.apache.kafka.streams.state.Stores;
import org.apache.kafka.streams.state.WindowStore;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Final results at the default retention equal those of Kafka's heap store that never expires. */
class EmitOnCloseTest {
  private static final Duration SIZE = Duration.ofSeconds(40);
  private static final Duration GRACE = Duration.ofSeconds(5);
  private static final Duration FOR_EVER = Duration.ofDays(1000);

  enum Kind {
    TUMBLING,
    HOPPING,
    SLIDING,
    SESSION
  }

  @TempDir Path directory;
  private long mostEntries;

  static Stream<Arguments> cases() {
    List<Arguments> cases = new ArrayList<>();
    for (Kind kind : Kind.values()) {
      for (long cacheBytes : new long[] {0, 300, 10_000_000}) {
        cases.add(Arguments.of(kind, cacheBytes, 0L));
        cases.add(Arguments.of(kind, cacheBytes, 1_000L));
      }
    }
    return cases.stream();
  }

  @ParameterizedTest
  @MethodSource("cases")
  void losesNothingWhenStreamTimeJumps(Kind kind, long cacheBytes, long emitIntervalMs) {
    List<String> expected = reference(kind, emitIntervalMs);

    List<String> actual =
        run(
            cacheBytes,
            emitIntervalMs,
            stream -> count(kind, stream, Materialized.as("s"), Materialized.as("s")));

    assertThat(expected).hasSizeGreaterThan(50);
    assertThat(actual).containsExactlyInAnyOrderElementsOf(expected);
    assertThat(mostEntries).as("emitted windows are freed").isBetween(1L, expected.size() / 2L);
  }

  @ParameterizedTest
  @EnumSource
  void aStoreSuppliedByHandFindsOutThatItEmitsOnClose(Kind kind) {
    Duration retention = (kind == Kind.SLIDING ? SIZE.multipliedBy(2) : SIZE).plus(GRACE);
    List<String> actual =
        run(
            0,
            1_000,
            stream ->
                count(
                    kind,
                    stream,
                    Materialized.as(
                        AlderStores.timestampedWindowStore("s", retention, SIZE, false)),
                    Materialized.as(AlderStores.sessionStore("s", retention))));

    assertThat(actual).containsExactlyInAnyOrderElementsOf(reference(kind, 1_000));
  }

  private List<String> reference(Kind kind, long emitIntervalMs) {
    return run(
        0,
        emitIntervalMs,
        stream ->
            count(
                kind,
                stream,
                Materialized.as(Stores.inMemoryWindowStore("s", FOR_EVER, SIZE, false)),
                Materialized.as(Stores.inMemorySessionStore("s", FOR_EVER))));
  }

  private static KTable<Windowed<String>, Long> count(
      Kind kind,
      KGroupedStream<String, String> stream,
      Materialized<String, Long, WindowStore<Bytes, byte[]>> windows,
      Materialized<String, Long, SessionStore<Bytes, byte[]>> sessions) {
    EmitStrategy onClose = EmitStrategy.onWindowClose();
    TimeWindows tumbling = TimeWindows.ofSizeAndGrace(SIZE, GRACE);
    return switch (kind) {
      case TUMBLING -> stream.windowedBy(tumbling).emitStrategy(onClose).count(windows);
      case HOPPING ->
          stream
              .windowedBy(tumbling.advanceBy(SIZE.dividedBy(4)))
              .emitStrategy(onClose)
              .count(windows);
      case SLIDING ->
          stream
              .windowedBy(SlidingWindows.ofTimeDifferenceAndGrace(SIZE, GRACE))
              .emitStrategy(onClose)
              .count(windows);
      case SESSION ->
          stream
              .windowedBy(SessionWindows.ofInactivityGapAndGrace(SIZE, GRACE))
              .emitStrategy(onClose)
              .count(sessions);
    };
  }

  private List<String> run(
      long cacheBytes,
      long emitIntervalMs,
      Function<KGroupedStream<String, String>, KTable<Windowed<String>, Long>> aggregate) {
    Map<String, Object> settings =
        Map.of(
            "statestore.cache.max.bytes",
            cacheBytes,
            "__emit.interval.ms.kstreams.windowed.aggregation__",
            emitIntervalMs);
    List<String> results = new ArrayList<>();
    Consumer<StreamsBuilder> topology =
        builder ->
            aggregate
                .apply(Drivers.batches(builder, "in").groupByKey())
                .toStream()
                .foreach((window, count) -> results.add(window + "=" + count));
    try (TopologyTestDriver driver =
        Drivers.start(Drivers.config(Drivers.ALDER, directory, settings), topology)) {
      Random random = new Random(5);
      long now = 1_700_000_000_000L;
      for (int batch = 0; batch < 100; batch++) {
        List<String> records = new ArrayList<>();
        for (int i = 0; i < 5; i++) {
          now += random.nextInt(10) == 0 ? 4 * SIZE.toMillis() : random.nextInt(8_000);
          records.add((now - random.nextInt(4_000)) + ",v");
        }
        Drivers.input(driver, "in")
            .pipeInput("k" + random.nextInt(4), String.join(";", records), now);
        driver.advanceWallClockTime(Duration.ofMillis(300));
        mostEntries = Math.max(mostEntries, Gauges.sum(driver.metrics(), "s", "entries"));
      }
    }
    return results;
  }
}
