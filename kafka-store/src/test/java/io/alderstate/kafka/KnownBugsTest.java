package io.alderstate.kafka;

import static io.alderstate.kafka.testing.Rows.drain;
import static io.alderstate.kafka.testing.Rows.key;
import static io.alderstate.kafka.testing.Rows.reversed;
import static io.alderstate.kafka.testing.Rows.session;
import static io.alderstate.kafka.testing.Rows.text;
import static io.alderstate.kafka.testing.Rows.value;
import static io.alderstate.kafka.testing.TestContext.logged;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.alderstate.Engine;
import io.alderstate.kafka.testing.TestContext;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.common.serialization.BytesSerializer;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.errors.InvalidStateStoreException;
import org.apache.kafka.streams.processor.StateStore;
import org.apache.kafka.streams.query.KeyQuery;
import org.apache.kafka.streams.query.PositionBound;
import org.apache.kafka.streams.query.QueryConfig;
import org.apache.kafka.streams.query.QueryResult;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.SessionStore;
import org.apache.kafka.streams.state.StoreSupplier;
import org.apache.kafka.streams.state.WindowStore;
import org.apache.kafka.streams.state.WindowStoreIterator;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/**
 * Faults reported against other Kafka Streams stores. Those that need a broker are in RestartTest.
 */
class KnownBugsTest {
  private static final Duration MINUTE = Duration.ofMinutes(1);

  private final TestContext context = TestContext.on(Engine.DEFAULT);
  private final List<StateStore> opened = new ArrayList<>();

  @AfterEach
  void close() {
    opened.forEach(StateStore::close);
  }

  /** KAFKA-19629. */
  @Test
  @Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
  void writesAndQueriesDoNotDeadlock() {
    KeyValueStore<Bytes, byte[]> store = open(AlderStores.keyValueStore("s"));
    Runnable queries =
        () -> {
          for (int i = 0; i < 20_000; i++) {
            QueryResult<byte[]> result =
                store.query(
                    KeyQuery.withKey(key("01")), PositionBound.unbounded(), new QueryConfig(false));
            Long position = result.getPosition().getPartitionPositions("in").get(0);
            if (position != null) {
              assertThat(Long.parseLong(text(result.getResult()))).isGreaterThanOrEqualTo(position);
            }
          }
        };
    CompletableFuture<Void> readers =
        CompletableFuture.allOf(
            CompletableFuture.runAsync(queries, task -> new Thread(task).start()),
            CompletableFuture.runAsync(queries, task -> new Thread(task).start()));
    for (long offset = 0; !readers.isDone(); offset++) {
      context.processing(offset);
      store.put(key("01"), value(offset));
    }
    readers.join();
  }

  /** KAFKA-20597. */
  @Test
  void prefixScanHandlesFfAndEmptyPrefixes() {
    KeyValueStore<Bytes, byte[]> store = open(AlderStores.keyValueStore("s"));
    Stream.of("01ff", "02", "fe", "ff", "ff00", "ff10")
        .forEach(key -> store.put(key(key), value("")));

    assertThat(drain(store.prefixScan(key("ff"), new BytesSerializer())))
        .containsExactly("ff=", "ff00=", "ff10=");
    assertThat(drain(store.prefixScan(key("01ff"), new BytesSerializer())))
        .containsExactly("01ff=");
    assertThat(drain(store.prefixScan(key(""), new BytesSerializer()))).hasSize(6);
  }

  /** KAFKA-7912. */
  @Test
  void aWriteDoesNotDisturbAnOpenIterator() {
    KeyValueStore<Bytes, byte[]> store = open(AlderStores.keyValueStore("s"));
    store.put(key("00"), value("zero"));
    KeyValueIterator<Bytes, byte[]> iterator = store.range(key("00"), key("02"));
    store.put(key("01"), value("one"));

    assertThat(drain(iterator)).containsExactly("00=zero");
  }

  /** KAFKA-8736. Walking the entries for each count would take hours. */
  @Test
  @Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
  void countingEntriesDoesNotWalkThem() {
    KeyValueStore<Bytes, byte[]> store = open(AlderStores.keyValueStore("s"));
    long sum = 0;
    for (int i = 0; i < 500_000; i++) {
      store.put(Bytes.wrap(ByteBuffer.allocate(4).putInt(i).array()), new byte[0]);
      sum += store.approximateNumEntries();
    }
    assertThat(sum).isEqualTo(500_000L * 500_001 / 2);
  }

  /** KAFKA-13309. */
  @Test
  void sessionsComeInKeyOrderAndItsExactReverse() {
    SessionStore<Bytes, byte[]> store = open(AlderStores.sessionStore("s", MINUTE));
    Stream.of("0a", "0b", "0c").forEach(key -> store.put(session(key(key), 0, 0), value("")));
    store.put(session(key("0d"), 100, 100), value(""));
    store.put(session(key("0d"), 50, 100), value(""));

    List<String> expected = List.of("0a@0-0=", "0b@0-0=", "0c@0-0=", "0d@50-100=", "0d@100-100=");
    assertThat(drain(store.fetch(key("0a"), key("0d")))).isEqualTo(expected);
    assertThat(drain(store.backwardFetch(key("0a"), key("0d")))).isEqualTo(reversed(expected));
  }

  /** KAFKA-8731. */
  @Test
  void restoreIgnoresATombstoneForAnUnknownSession() {
    SessionStore<Bytes, byte[]> store = open(AlderStores.sessionStore("s", MINUTE));
    context.restore(
        List.of(
            logged(TimedModel.changelogKey(key("0a"), 5, 1), null, 5),
            logged(TimedModel.changelogKey(key("0a"), 9, 7), value("v"), 9)));

    assertThat(drain(store.fetch(key("0a")))).containsExactly("0a@7-9=v");
  }

  /** KAFKA-5804: after a restart the changelog's numbers start again, so keys repeat. */
  @Test
  void restoreKeepsDuplicatesWithEqualChangelogKeys() {
    WindowStore<Bytes, byte[]> store = open(AlderStores.windowStore("s", MINUTE, MINUTE, true));
    byte[] logKey = ByteBuffer.allocate(13).put((byte) 1).putLong(7).putInt(1).array();
    context.restore(IntStream.range(0, 5).mapToObj(i -> logged(logKey, value(i), 7)).toList());
    store.put(key("01"), value(5), 7);

    assertThat(drain(store.fetch(key("01"), 7, 7)))
        .containsExactly("7=0", "7=1", "7=2", "7=3", "7=4", "7=5");
  }

  @Test
  void closingAStoreClosesItsIterators() {
    WindowStore<Bytes, byte[]> windows = open(AlderStores.windowStore("w", MINUTE, MINUTE, false));
    KeyValueStore<Bytes, byte[]> keys = open(AlderStores.keyValueStore("k"));
    windows.put(key("01"), value("v"), 0);
    keys.put(key("01"), value("v"));
    WindowStoreIterator<byte[]> overWindows = windows.fetch(key("01"), 0, 0);
    KeyValueIterator<Bytes, byte[]> overKeys = keys.all();
    assertThat(overWindows.hasNext()).isTrue();

    close();

    assertThat(overWindows.hasNext()).isFalse();
    assertThatThrownBy(overKeys::hasNext).isInstanceOf(InvalidStateStoreException.class);
  }

  @Test
  void aNullKeyIsRefusedAndAWindowsEndIsCapped() {
    Duration longest = Duration.ofMillis(Long.MAX_VALUE);
    WindowStore<Bytes, byte[]> store = open(AlderStores.windowStore("s", longest, longest, false));
    store.put(key("01"), value("early"), 1);
    store.put(key("01"), value("last"), Long.MAX_VALUE - 1);

    assertThatThrownBy(() -> store.fetch(null, 0, 1)).isInstanceOf(NullPointerException.class);
    assertThat(drain(store.all()))
        .containsExactly(
            "01@1-" + Long.MAX_VALUE + "=early",
            "01@" + (Long.MAX_VALUE - 1) + "-" + Long.MAX_VALUE + "=last");
  }

  private <S extends StateStore> S open(StoreSupplier<S> supplier) {
    S store = context.open(supplier);
    opened.add(store);
    return store;
  }
}
