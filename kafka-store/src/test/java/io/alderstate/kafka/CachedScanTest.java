package io.alderstate.kafka;

import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.kafka.testing.Drivers;
import io.alderstate.kafka.testing.Gauges;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Random;
import java.util.function.Consumer;
import org.apache.kafka.common.serialization.Serde;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.TopologyTestDriver;
import org.apache.kafka.streams.kstream.Windowed;
import org.apache.kafka.streams.kstream.internals.SessionWindow;
import org.apache.kafka.streams.processor.api.Processor;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.SessionStore;
import org.apache.kafka.streams.state.Stores;
import org.apache.kafka.streams.state.WindowStore;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Kafka's cache merges its rows with a store's, which goes wrong unless both have one order. */
class CachedScanTest {
  private static final Duration RETENTION = Duration.ofMinutes(10);
  private static final List<String> KEYS = List.of("a", "aa", "ab", "b", "c");

  @TempDir Path directory;

  /** Only connects the stores to the topology. */
  private static final class Idle implements Processor<Object, Object, Void, Void> {
    @Override
    public void process(Record<Object, Object> record) {}
  }

  @Test
  void aHalfFlushedCacheShowsEachWindowAndSessionOnceWithItsLastValue() {
    Serde<String> text = Serdes.String();
    Consumer<StreamsBuilder> topology =
        builder ->
            builder
                .addStateStore(
                    Stores.windowStoreBuilder(
                            AlderStores.windowStore("w", RETENTION, Duration.ofMillis(1), false),
                            text,
                            text)
                        .withCachingEnabled())
                .addStateStore(
                    Stores.sessionStoreBuilder(AlderStores.sessionStore("s", RETENTION), text, text)
                        .withCachingEnabled())
                .stream("in")
                .process(Idle::new, "w", "s");
    Properties config =
        Drivers.config(Drivers.ALDER, directory, Map.of("statestore.cache.max.bytes", 3_000));
    try (TopologyTestDriver driver = Drivers.start(config, topology)) {
      WindowStore<String, String> windows = driver.getWindowStore("w");
      SessionStore<String, String> sessions = driver.getSessionStore("s");
      Map<String, String> model = new HashMap<>();
      Random random = new Random(6);
      for (int step = 0; step < 300; step++) {
        String key = KEYS.get(random.nextInt(KEYS.size()));
        long time = 50_000L * random.nextInt(12);
        windows.put(key, "v" + step, time);
        sessions.put(new Windowed<>(key, new SessionWindow(time, time)), "v" + step);
        model.put(key + "@" + time, "v" + step);

        assertThat(read(windows.fetchAll(0, Long.MAX_VALUE))).isEqualTo(model);
        assertThat(read(windows.backwardFetch("a", "c", 0, Long.MAX_VALUE))).isEqualTo(model);
        Map<String, String> found = new HashMap<>();
        KEYS.forEach(each -> found.putAll(read(sessions.fetch(each))));
        assertThat(found).isEqualTo(model);
      }
      assertThat(Gauges.sum(driver.metrics(), "w", "entries")).isPositive();
    }
  }

  private static Map<String, String> read(KeyValueIterator<Windowed<String>, String> iterator) {
    Map<String, String> rows = new HashMap<>();
    try (iterator) {
      iterator.forEachRemaining(
          row ->
              assertThat(rows.put(row.key.key() + "@" + row.key.window().start(), row.value))
                  .isNull());
    }
    return rows;
  }
}
