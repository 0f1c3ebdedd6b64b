package io.alderstate.kafka;

import static io.alderstate.kafka.testing.Rows.drain;
import static io.alderstate.kafka.testing.Rows.key;
import static io.alderstate.kafka.testing.Rows.session;
import static io.alderstate.kafka.testing.Rows.text;
import static io.alderstate.kafka.testing.Rows.value;
import static io.alderstate.kafka.testing.TestContext.logged;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.alderstate.Engine;
import io.alderstate.kafka.testing.NeedsKafka;
import io.alderstate.kafka.testing.TestContext;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.errors.InvalidStateStoreException;
import org.apache.kafka.streams.processor.StateStore;
import org.apache.kafka.streams.query.KeyQuery;
import org.apache.kafka.streams.query.PositionBound;
import org.apache.kafka.streams.query.QueryConfig;
import org.apache.kafka.streams.query.QueryResult;
import org.apache.kafka.streams.query.RangeQuery;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.ReadOnlyKeyValueStore;
import org.apache.kafka.streams.state.SessionStore;
import org.apache.kafka.streams.state.VersionedBytesStore;
import org.apache.kafka.streams.state.WindowStore;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

@NeedsKafka("4.4")
@ParameterizedClass
@ValueSource(booleans = {false, true})
class TransactionalReadTest {
  private static final Duration MINUTE = Duration.ofMinutes(1);
  private static final IsolationLevel COMMITTED = IsolationLevel.READ_COMMITTED;

  @Parameter boolean spills;
  @TempDir Path directory;

  private TestContext transactional(Engine engine) {
    return new TestContext(
            Map.of("alder.engine", engine.toString(), "enable.transactional.statestores", true))
        .spillingIf(spills, directory, 1);
  }

  @ParameterizedTest
  @EnumSource
  void readCommittedSeesExactlyTheLastCommit(Engine engine) {
    TestContext context = transactional(engine);
    KeyValueStore<Bytes, byte[]> store = context.open(AlderStores.keyValueStore("s"));
    ReadOnlyKeyValueStore<Bytes, byte[]> committed = store.readOnly(COMMITTED);
    context.restore(List.of(logged(key("01").get(), value("restored"), 0)));
    context.processing(7);
    store.put(key("02"), value("first"));
    assertThat(drain(committed.all())).containsExactly("01=restored");
    assertThat(store.approximateNumUncommittedBytes()).isPositive();

    store.commit(Map.of());
    assertThat(store.approximateNumUncommittedBytes()).isZero();
    context.processing(8);
    store.delete(key("02"));
    KeyValueIterator<Bytes, byte[]> spansACommit = committed.all();
    QueryResult<byte[]> result =
        store.query(
            KeyQuery.withKey(key("02")),
            PositionBound.unbounded(),
            new QueryConfig(false, COMMITTED));
    assertThat(text(result.getResult())).isEqualTo("first");
    assertThat(result.getPosition().getPartitionPositions("in")).isEqualTo(Map.of(0, 7L));
    assertThat(store.readOnly(IsolationLevel.READ_UNCOMMITTED).get(key("02"))).isNull();

    store.commit(Map.of());
    assertThat(committed.get(key("02"))).isNull();
    assertThat(drain(spansACommit)).containsExactly("01=restored", "02=first");
    store.close();
    assertThatThrownBy(committed::all).isInstanceOf(InvalidStateStoreException.class);
  }

  @Test
  void anUncommittedJumpInTimeExpiresNothingThatIsCommitted() {
    TestContext context = transactional(Engine.DEFAULT);
    WindowStore<Bytes, byte[]> windows =
        context.open(AlderStores.windowStore("w", MINUTE, MINUTE, false));
    SessionStore<Bytes, byte[]> sessions = context.open(AlderStores.sessionStore("s", MINUTE));
    VersionedBytesStore versions =
        (VersionedBytesStore) context.open(AlderStores.versionedKeyValueStore("v", MINUTE));
    List<StateStore> stores = List.of(windows, sessions, versions);
    for (long time : new long[] {0, 1_000_000}) {
      stores.forEach(store -> store.commit(Map.of()));
      windows.put(key("01"), value(time), time);
      sessions.put(session(key("01"), time, time), value(time));
      versions.put(key("01"), value(time), time);
    }

    assertThat(drain(windows.readOnly(COMMITTED).all())).containsExactly("01@0-60000=0");
    assertThat(drain(sessions.readOnly(COMMITTED).fetch(key("01")))).containsExactly("01@0-0=0");
    assertThat(versions.readOnly(COMMITTED).get(key("01"))).hasSize(9).endsWith('0');
    assertThat(windows.fetch(key("01"), 0)).isNull();
    stores.forEach(StateStore::close);
  }

  @ParameterizedTest
  @EnumSource
  void readersOnOtherThreadsNeverSeeHalfATransaction(Engine engine) {
    TestContext context = transactional(engine);
    KeyValueStore<Bytes, byte[]> store = context.open(AlderStores.keyValueStore("s"));
    Runnable queries =
        () -> {
          for (int i = 0; i < 2_000; i++) {
            QueryResult<KeyValueIterator<Bytes, byte[]>> result =
                store.query(
                    RangeQuery.withNoBounds(),
                    PositionBound.unbounded(),
                    new QueryConfig(false, COMMITTED));
            Long offset = result.getPosition().getPartitionPositions("in").get(0);
            assertThat(drain(result.getResult()))
                .isEqualTo(offset == null ? List.of() : List.of("01=" + offset, "02=" + offset));
          }
        };
    CompletableFuture<Void> readers =
        CompletableFuture.allOf(
            CompletableFuture.runAsync(queries, task -> new Thread(task).start()),
            CompletableFuture.runAsync(queries, task -> new Thread(task).start()));
    for (long offset = 0; !readers.isDone(); offset++) {
      context.processing(offset);
      store.put(key("01"), value(offset));
      store.put(key("02"), value(offset));
      store.commit(Map.of());
    }
    readers.join();
    context.assertSpilled();
    store.close();
  }
}
