package io.alderstate.flink.internal.state;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.alderstate.flink.testing.Backends;
import io.alderstate.flink.testing.NeedsFlink2;
import io.alderstate.flink.testing.States;
import io.alderstate.flink.testing.Storage;
import io.alderstate.flink.testing.Task;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import org.apache.flink.api.common.state.ListStateDescriptor;
import org.apache.flink.api.common.state.MapState;
import org.apache.flink.api.common.state.MapStateDescriptor;
import org.apache.flink.api.common.state.StateTtlConfig;
import org.apache.flink.api.common.state.ValueState;
import org.apache.flink.api.common.state.ValueStateDescriptor;
import org.apache.flink.api.common.typeutils.base.IntSerializer;
import org.apache.flink.api.common.typeutils.base.LongSerializer;
import org.apache.flink.api.common.typeutils.base.StringSerializer;
import org.apache.flink.api.common.typeutils.base.StringValueSerializer;
import org.apache.flink.api.common.typeutils.base.array.LongPrimitiveArraySerializer;
import org.apache.flink.runtime.state.KeyedStateHandle;
import org.apache.flink.runtime.state.StateBackend;
import org.apache.flink.streaming.api.operators.TimerHeapInternalTimer;
import org.apache.flink.streaming.api.operators.TimerSerializer;
import org.apache.flink.types.StringValue;
import org.apache.flink.util.StateMigrationException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class StateSemanticsTest {
  private Task task;
  private Storage storage;

  @BeforeEach
  void open(@TempDir Path directory) throws Exception {
    task = Task.onAlder().open().key("key");
    storage = new Storage(directory);
  }

  @AfterEach
  void close() throws Exception {
    task.close();
  }

  @Test
  void changingAnObjectInPlaceIsNotSaved() throws Exception {
    ValueState<long[]> state =
        task.state(new ValueStateDescriptor<>("array", LongPrimitiveArraySerializer.INSTANCE));
    long[] written = {1};
    state.update(written);
    written[0] = 2;
    state.value()[0] = 3;
    assertThat(state.value()).containsExactly(1);
  }

  @Test
  void mapIteratesInByteOrderAndHidesPutsMadeMeanwhile() throws Exception {
    task.map().putAll(Map.of(-1, 0L, 32, 0L, 2, 0L, 17, 0L));
    List<Integer> seen = new ArrayList<>();
    for (int userKey : task.map().keys()) {
      seen.add(userKey);
      task.map().put(userKey + 100, 0L);
    }
    assertThat(seen).containsExactly(2, 17, 32, -1);
  }

  @Test
  void mapIteratorStaysWithTheKeyItWasOpenedOn() throws Exception {
    for (int i = 0; i < 300; i++) {
      task.map().put(i, 1L);
    }
    var entries = task.map().iterator();
    task.key("other").map().put(200, 5L);
    entries.forEachRemaining(entry -> entry.setValue(2L));

    assertThat(States.entries(task.map())).containsExactly(Map.entry(200, 5L));
    assertThat(task.key("key").map().values()).hasSize(300).containsOnly(2L);
  }

  @Test
  void nullMapValueSurvivesACheckpointAndBothKindsOfSavepoint() throws Exception {
    task.map().put(1, null);
    for (KeyedStateHandle snapshot :
        List.of(
            storage.checkpoint(task, 1),
            storage.nativeSavepoint(task, 2),
            storage.canonicalSavepoint(task))) {
      try (Task restored = Task.onAlder().restore(snapshot).key("key")) {
        assertThat(restored.map().contains(1)).isTrue();
        assertThat(restored.map().get(1)).isNull();
      }
    }
  }

  @Test
  @NeedsFlink2("turning TTL on at a restore")
  void nullMapValueSurvivesTurningTtlOn() throws Exception {
    task.map().put(1, null);
    task.map().put(2, 2L);
    StateTtlConfig ttl = StateTtlConfig.newBuilder(Duration.ofDays(1)).build();
    try (Task restored = Task.onAlder().restore(storage.checkpoint(task, 1)).key("key")) {
      MapState<Integer, Long> map = restored.state(States.with(ttl, States.map()));
      assertThat(map.get(1)).isNull();
      assertThat(map.get(2)).isEqualTo(2);
    }
  }

  @Test
  void appendToALongListChangesOneSmallEntry() throws Exception {
    List<Long> expected = new ArrayList<>();
    for (long i = 0; i < 150_000; i++) {
      task.list().add(i);
      expected.add(i);
    }
    storage.checkpoint(task, 1);
    task.list().add(-1L);
    expected.add(-1L);
    storage.checkpoint(task, 2);
    assertThat(task.metric("lastDeltaBytes")).isBetween(1L, 2L * ListChunks.OPEN_BYTES);

    // Over a mebibyte in one canonical entry, which the restore cuts up again.
    try (Task restored = Task.onAlder().restore(storage.canonicalSavepoint(task)).key("key")) {
      assertThat(restored.metric("entries")).isGreaterThan(1);
      assertThat(restored.list().get()).isEqualTo(expected);
    }
  }

  @Test
  void updateWithANullElementLeavesTheListAsItWas() throws Exception {
    task.list().add(1L);
    List<Long> spoilt = new ArrayList<>(Collections.nCopies(10_000, 2L));
    spoilt.add(null);
    assertThatThrownBy(() -> task.list().update(spoilt)).isInstanceOf(NullPointerException.class);
    assertThat(task.list().get()).containsExactly(1L);
  }

  @Test
  void valuesLargerThanAnyBufferComeBackWhole() throws Exception {
    var state =
        task.state(
            new MapStateDescriptor<>("large", IntSerializer.INSTANCE, StringSerializer.INSTANCE));
    Map<Integer, String> values = Map.of(1, "a".repeat(3 << 20), 2, "b", 3, "c".repeat(2 << 20));
    state.putAll(values);
    assertThat(state.get(1)).isEqualTo(values.get(1));
    assertThat(States.entries(state)).isEqualTo(values);
  }

  @Test
  void hundredsOfStatesStayApart() throws Exception {
    for (long i = 0; i < 300; i++) {
      task.state(new ListStateDescriptor<>("list " + i, LongSerializer.INSTANCE)).add(i);
    }
    for (KeyedStateHandle snapshot :
        List.of(storage.checkpoint(task, 1), storage.canonicalSavepoint(task))) {
      try (Task restored = Task.onAlder().restore(snapshot).key("key")) {
        for (long i = 0; i < 300; i++) {
          var list =
              restored.state(new ListStateDescriptor<>("list " + i, LongSerializer.INSTANCE));
          assertThat(list.get()).containsExactly(i);
        }
      }
    }
  }

  @Test
  void unknownStatesHaveNoKeys() throws Exception {
    task.value().update(1L);
    assertThat(task.backend.getKeys(List.of("unknown"), Task.NAMESPACE)).isEmpty();
    assertThat(task.backend.getKeys(List.of("unknown", "value", "value"), Task.NAMESPACE))
        .containsExactly("key");
  }

  @Test
  void stateWithoutACurrentKeySaysSo() throws Exception {
    try (Task fresh = Task.onAlder().open()) {
      assertThatThrownBy(() -> fresh.value().value()).hasMessageContaining("No key is set");
    }
  }

  @Test
  void refusedSerializerLeavesTheRestoredStateIntact() throws Exception {
    task.value().update(7L);
    try (Task restored = Task.onAlder().restore(storage.checkpoint(task, 1))) {
      assertThatThrownBy(
              () -> restored.state(new ValueStateDescriptor<>("value", StringSerializer.INSTANCE)))
          .isInstanceOf(StateMigrationException.class)
          .hasMessageContaining("\"value\"");
      try (Task again = Task.onAlder().restore(storage.checkpoint(restored, 2))) {
        assertThat(again.key("key").value().value()).isEqualTo(7);
      }
    }
  }

  @Test
  void aTimerCanBeAddedAgainRightAfterItWasRemovedOrFired() {
    var timers = States.timers(task.backend);
    var timer = States.timer(1, "key");
    assertThat(timers.add(timer)).isTrue();
    assertThat(timers.add(timer)).isFalse();
    timers.remove(timer);
    assertThat(timers.add(timer)).isTrue();
    timers.poll();
    assertThat(timers.add(timer)).isTrue();
    assertThat(States.drain(timers)).containsExactly(timer);
  }

  @Test
  void timersRegisteredThroughOneMutableKeyFireForEachKey() {
    var timers =
        task.backend.create(
            "timers",
            new TimerSerializer<>(StringValueSerializer.INSTANCE, StringSerializer.INSTANCE));
    StringValue key = new StringValue();
    long time = 3;
    for (String name : List.of("C", "B", "A")) {
      key.setValue(name);
      timers.add(new TimerHeapInternalTimer<>(time--, key, ""));
    }
    key.setValue("other");
    assertThat(States.drain(timers))
        .extracting(timer -> timer.getKey().getValue())
        .containsExactly("A", "B", "C");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void timersFiredUnderAnotherKeyStayGoneAfterARescale(boolean changelog) throws Exception {
    StateBackend backend = changelog ? Backends.behindChangelog() : Backends.alder();
    KeyedStateHandle checkpoint;
    try (Task before = Task.on(backend).open()) {
      var timers = States.timers(before.backend);
      for (int i = 0; i < 100; i++) {
        before.key(i);
        timers.add(States.timer(i, i));
      }
      storage.checkpoint(before, 1);
      for (int i = 0; i < 40; i++) {
        // Flink's changelog logs a removal under the current key's group, so it needs that key.
        before.key(changelog ? timers.peek().getKey() : "other");
        timers.poll();
      }
      checkpoint = storage.checkpoint(before, 2);
    }
    List<Long> fired = new ArrayList<>();
    for (int i = 0; i < 3; i++) {
      try (Task after = Task.on(backend).subtask(i, 3).restore(checkpoint)) {
        States.drain(States.timers(after.backend)).forEach(t -> fired.add(t.getTimestamp()));
      }
    }
    assertThat(fired)
        .containsExactlyInAnyOrderElementsOf(LongStream.range(40, 100).boxed().toList());
  }
}
