package io.alderstate.flink.internal.state;

import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.flink.testing.Backends;
import io.alderstate.flink.testing.States;
import io.alderstate.flink.testing.Storage;
import io.alderstate.flink.testing.Task;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.apache.flink.api.common.state.StateTtlConfig;
import org.apache.flink.runtime.state.KeyedStateHandle;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class TtlCleanupTest {
  private static final long TTL = 100;

  private final AtomicLong clock = new AtomicLong();

  @TempDir Path directory;

  private static StateTtlConfig.Builder ttl() {
    return StateTtlConfig.newBuilder(Duration.ofMillis(TTL));
  }

  private Task.Builder task() {
    return Task.onAlder().clock(clock::get);
  }

  static Stream<StateTtlConfig> backgroundStrategies() {
    return Stream.of(
        ttl().build(),
        ttl().disableCleanupInBackground().cleanupIncrementally(1, false).build(),
        ttl().disableCleanupInBackground().cleanupInRocksdbCompactFilter(1000).build());
  }

  /** Each key adds 24 entries in 5 calls, so cleanup that counted only calls would fall behind. */
  @ParameterizedTest
  @MethodSource("backgroundStrategies")
  void keysThatAreNeverReadAgainLevelOff(StateTtlConfig ttl) throws Exception {
    Storage storage = new Storage(directory);
    try (Task task = task().open()) {
      long live = 0;
      long firstCheckpoint = 0;
      for (int key = 0; key < 10_000; key++) {
        clock.set(key / 5);
        writeEveryKind(task.key(key), ttl);
        if (key == 5 * TTL - 1) {
          live = task.metric("entries");
          firstCheckpoint = storage.checkpoint(task, key).getStateSize();
        } else if (key % 1000 == 999) {
          assertThat(task.metric("entries")).isLessThan(2 * live);
          assertThat(storage.checkpoint(task, key).getStateSize()).isLessThan(8 * firstCheckpoint);
        }
      }
    }
  }

  @Test
  void settingKeysAloneRemovesExpiredStateOfEveryKindAndLeavesNoEmptyContainer() throws Exception {
    StateTtlConfig ttl = ttl().cleanupIncrementally(25, true).build();
    try (Task task = task().open()) {
      for (int key = 0; key < 970; key++) {
        writeEveryKind(task.key(key), ttl);
      }
      clock.set(120);
      for (int key = 0; key < 970; key++) {
        task.key(key);
      }
      assertThat(task.metric("entries")).isZero();
    }
  }

  @Test
  void checkpointsFreeAStateThatNothingTouches() throws Exception {
    try (Task task = task().open()) {
      writeEveryKind(task.key("key"), ttl().build());
      clock.set(TTL);
      new Storage(directory).checkpoint(task, 1);
      assertThat(task.metric("entries")).isZero();
    }
  }

  @Test
  void sweepTakesExpiredElementsOutOfAListAndKeepsTheRestInOrder() throws Exception {
    try (Task task = task().open()) {
      // With this visibility a read shows exactly what the sweep has left.
      var list =
          task.key("key")
              .state(States.with(ttl().returnExpiredIfNotCleanedUp().build(), States.list()));
      for (long time = 0; time < TTL; time++) {
        clock.set(time);
        list.add(time);
      }
      clock.set(TTL + 36);
      task.confirm(1);
      assertThat(States.elements(list.get())).isEqualTo(LongStream.range(37, TTL).boxed().toList());
    }
  }

  @Test
  void withoutABackgroundStrategyOnlyFullSnapshotsDropExpiredEntries() throws Exception {
    Storage storage = new Storage(directory);
    StateTtlConfig ttl = ttl().disableCleanupInBackground().cleanupFullSnapshot().build();
    try (Task task = task().open()) {
      writeEveryKind(task.key("old"), ttl);
      long ofOneKey = task.metric("entries");
      clock.set(TTL);
      writeEveryKind(task.key("new"), ttl);
      for (KeyedStateHandle snapshot :
          List.of(
              storage.checkpoint(task, 1),
              storage.nativeSavepoint(task, 2),
              storage.canonicalSavepoint(task))) {
        try (Task restored = task().restore(snapshot)) {
          assertThat(restored.metric("entries")).isEqualTo(ofOneKey);
          assertThat(restored.backend.getKeys("list", Task.NAMESPACE)).containsExactly("new");
        }
      }
      assertThat(task.metric("entries")).isEqualTo(2 * ofOneKey);
    }
  }

  @Test
  void stateReplayedFromFlinksChangelogStillExpiresAndIsFreed() throws Exception {
    StateTtlConfig ttl = ttl().cleanupIncrementally(5, true).build();
    KeyedStateHandle unmaterialized;
    try (Task task = Task.on(Backends.behindChangelog()).clock(clock::get).open()) {
      writeEveryKind(task.key("key"), ttl);
      unmaterialized = new Storage(directory).unconfirmed(task, 1);
    }
    try (Task task =
        Task.on(Backends.behindChangelog()).clock(clock::get).restore(unmaterialized)) {
      assertThat(task.key("key").state(States.with(ttl, States.value())).value()).isOne();
      clock.set(TTL);
      writeEveryKind(task.key("later"), ttl);
      long both = task.metric("entries");
      for (int i = 0; i < 100; i++) {
        task.key("other");
      }
      assertThat(task.metric("entries")).isEqualTo(24).isLessThan(both);
    }
  }

  private static void writeEveryKind(Task task, StateTtlConfig ttl) throws Exception {
    task.state(States.with(ttl, States.value())).update(1L);
    task.state(States.with(ttl, States.list())).addAll(List.of(1L, 2L, 3L));
    task.state(States.with(ttl, States.reducing())).add(1L);
    task.state(States.with(ttl, States.aggregating())).add(1L);
    task.state(States.with(ttl, States.map()))
        .putAll(IntStream.range(0, 20).boxed().collect(Collectors.toMap(k -> k, k -> 1L)));
  }
}
