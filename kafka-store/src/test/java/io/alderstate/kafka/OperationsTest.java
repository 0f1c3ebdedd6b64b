package io.alderstate.kafka;

import static io.alderstate.kafka.testing.Rows.key;
import static io.alderstate.kafka.testing.Rows.value;
import static io.alderstate.kafka.testing.TestContext.logged;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.alderstate.Engine;
import io.alderstate.internal.MemoryBudget;
import io.alderstate.kafka.testing.Eventually;
import io.alderstate.kafka.testing.TestContext;
import io.alderstate.kafka.testing.Warnings;
import java.lang.reflect.Method;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.KeyValue;
import org.apache.kafka.streams.errors.InvalidStateStoreException;
import org.apache.kafka.streams.errors.StreamsException;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.SessionStore;
import org.apache.kafka.streams.state.Stores;
import org.apache.kafka.streams.state.WindowStore;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class OperationsTest {
  private static final Duration MINUTE = Duration.ofMinutes(1);

  @ParameterizedTest
  @CsvSource({
    "alder.max.byte, 1, alder.max.bytes",
    "Alder.engine, btree, alder.engine",
    "alder.engine, oak, skiplist",
    "alder.max.bytes, 0, at least 1",
    "alder.max.bytes, 2g, LONG",
    "alder.spill.enabled, no, true or false",
    "alder.spill.compression, zstd, lz4",
    "alder.snapshot.enabled, no, true or false"
  })
  void aBadSettingIsRefusedWithWhatWouldBeRight(String key, String value, String advice) {
    Map<String, String> settings = Map.of(key, value);

    assertThatThrownBy(() -> new AlderStoreSuppliers().configure(settings))
        .isInstanceOf(ConfigException.class)
        .hasMessageContainingAll(key, advice);
    assertThatThrownBy(() -> new TestContext(settings).open(AlderStores.keyValueStore("s")))
        .isInstanceOf(ConfigException.class);
  }

  @Test
  void badDurationsAreRefused() {
    assertThatThrownBy(() -> AlderStores.sessionStore("s", MINUTE.negated()))
        .hasMessage("retentionPeriod cannot be negative");
    assertThatThrownBy(() -> AlderStores.windowStore("s", Duration.ZERO, MINUTE, false))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("less than its window size");
    assertThatThrownBy(() -> AlderStores.versionedKeyValueStore("s", MINUTE, Duration.ZERO))
        .hasMessageContaining("segmentInterval");
  }

  @Test
  void alderStoresHasACounterpartOfEveryPersistentStore() throws Exception {
    List<Method> persistent =
        Stream.of(Stores.class.getMethods())
            .filter(m -> m.getName().startsWith("persistent"))
            .toList();
    assertThat(persistent).isNotEmpty();
    for (Method method : persistent) {
      String kind = method.getName().substring("persistent".length());
      String name = Character.toLowerCase(kind.charAt(0)) + kind.substring(1);
      assertThat(AlderStores.class.getMethod(name, method.getParameterTypes()).getReturnType())
          .isEqualTo(method.getReturnType());
    }
  }

  @Test
  void aWritePastTheLimitFailsWholeAndRemovalsMakeRoom() {
    long limit = MemoryBudget.process().usedBytes() + 1_000_000;
    KeyValueStore<Bytes, byte[]> store =
        new TestContext(Map.of("alder.max.bytes", limit)).open(AlderStores.keyValueStore("clicks"));
    byte[] large = new byte[600_000];
    store.put(key("01"), large);

    assertThatThrownBy(() -> store.put(key("02"), new byte[100_000_000]))
        .isInstanceOf(StreamsException.class)
        .hasMessageContainingAll(
            "\"clicks\" of task 0_0", "alder.max.bytes", MemoryBudget.describe(limit));
    assertThatThrownBy(
            () ->
                store.putAll(
                    List.of(
                        KeyValue.pair(key("02"), value("v")),
                        KeyValue.pair(key("03"), new byte[100_000_000]))))
        .isInstanceOf(StreamsException.class);
    assertThat(store.approximateNumEntries()).isEqualTo(1);

    store.delete(key("01"));
    store.put(key("02"), large);
    store.close();
  }

  @ParameterizedTest
  @ValueSource(longs = {1_000, 600_000})
  void expiryFreesMemoryAsStreamTimeMoves(long retention) {
    long before = MemoryBudget.process().usedBytes();
    Duration period = Duration.ofMillis(retention);
    // A short retention frees its rows before their segment ends only if memory is short.
    WindowStore<Bytes, byte[]> store =
        new TestContext(Map.of("alder.max.bytes", before + 2_000_000))
            .open(AlderStores.windowStore("s", period, period, true));
    byte[] value = new byte[1_000];
    long most = 0;
    for (long row = 0; row < 20_000; row++) {
      store.put(key("01"), value, row * retention / 1_000);
      most = Math.max(most, MemoryBudget.process().usedBytes() - before);
    }
    // A thousand rows are live, and at most half as many wait for the next sweep.
    assertThat(most).isLessThan(1_500 * 1_200);
    store.close();
  }

  @Test
  void aForgottenIteratorIsReleasedAndThenFails() throws Exception {
    KeyValueStore<Bytes, byte[]> store =
        new TestContext(Map.of("alder.iterator.timeout.ms", 50))
            .open(AlderStores.keyValueStore("s"));
    store.put(key("01"), value("v"));
    try (Warnings warnings = new Warnings()) {
      KeyValueIterator<Bytes, byte[]> forgotten = store.all();

      Eventually.until(
          "the iterator is released", () -> !warnings.containing("released an iterator").isEmpty());

      assertThatThrownBy(forgotten::hasNext)
          .isInstanceOf(InvalidStateStoreException.class)
          .hasMessageContaining("alder.iterator.timeout.ms");
    }
    store.close();
  }

  @Test
  void aChangelogOfAnotherKindOfStoreIsNamed() {
    TestContext context = TestContext.on(Engine.DEFAULT);
    SessionStore<Bytes, byte[]> store = context.open(AlderStores.sessionStore("s", MINUTE));

    assertThatThrownBy(() -> context.restore(List.of(logged(value("short"), value("v"), 0))))
        .hasMessageContainingAll("changelog-0", "another kind of store");
    store.close();
  }
}
