package io.alderstate.flink.internal.checkpoint;

import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.flink.testing.NeedsFlink2;
import io.alderstate.flink.testing.States;
import io.alderstate.flink.testing.Storage;
import io.alderstate.flink.testing.Task;
import io.alderstate.flink.testing.ThisFlink;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.apache.flink.api.common.state.StateTtlConfig;
import org.apache.flink.runtime.checkpoint.CheckpointType;
import org.apache.flink.runtime.checkpoint.Checkpoints;
import org.apache.flink.runtime.checkpoint.OperatorState;
import org.apache.flink.runtime.checkpoint.OperatorSubtaskState;
import org.apache.flink.runtime.checkpoint.SnapshotType;
import org.apache.flink.runtime.checkpoint.metadata.CheckpointMetadata;
import org.apache.flink.runtime.state.IncrementalKeyedStateHandle;
import org.apache.flink.runtime.state.KeyedStateHandle;
import org.apache.flink.runtime.state.SharedStateRegistry;
import org.apache.flink.runtime.state.SharedStateRegistryImpl;
import org.apache.flink.runtime.state.memory.MemCheckpointStreamFactory;
import org.apache.flink.util.concurrent.FutureUtils;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Snapshots written by earlier releases must always open. Each fixture is one {@code _metadata}
 * file with all state inlined. Never rewrite one: for a new format version, run {@link #main} with
 * a new folder and add that to {@link #fixtures}.
 */
class FixturesTest {
  private static final StateTtlConfig TTL =
      StateTtlConfig.newBuilder(Duration.ofMillis(10)).build();
  private static final int KEYS = 20;

  static Stream<Arguments> fixtures() {
    return Stream.of(
            "v1/full-checkpoint",
            "v1/incremental-checkpoint",
            "v1/native-savepoint",
            "v2/incremental-checkpoint",
            "v2/compressed-incremental-checkpoint",
            "v2/compressed-native-savepoint")
        .flatMap(
            fixture ->
                Stream.of("spill true", "spill false", "max-bytes 1kb")
                    .map(setting -> Arguments.of(fixture, setting)));
  }

  @ParameterizedTest
  @MethodSource("fixtures")
  @NeedsFlink2("a reader for the _metadata that Flink 2 writes")
  void opensWithAllItsState(String fixture, String setting) throws Exception {
    KeyedStateHandle handle = load(fixture);
    assertThat(((IncrementalKeyedStateHandle) handle).getSharedStateHandles())
        .hasSize(fixture.contains("incremental") ? 2 : 0);
    AtomicLong clock = new AtomicLong(9);
    try (Task task =
        Task.onAlder(("state.backend.alder." + setting).split(" "))
            .clock(clock::get)
            .restore(handle)) {
      for (long key = 0; key < KEYS; key++) {
        task.key(key);
        assertThat(task.value().value())
            .isEqualTo(key == 0 ? null : key == 1 ? (Long) 100L : (Long) key);
        assertThat(task.list().get()).isEqualTo(listOf(key));
        assertThat(States.entries(task.map()))
            .hasSize(2)
            .containsEntry(1, key)
            .containsEntry(2, null);
        assertThat(task.state(States.aggregating()).get()).isEqualTo("sum " + key);
        assertThat(task.state(States.with(TTL, States.reducing())).get()).isEqualTo(key);
      }
      assertThat(States.drain(States.timers(task.backend)))
          .isEqualTo(IntStream.range(1, KEYS).mapToObj(key -> States.timer(key, key)).toList());
      clock.set(10);
      assertThat(task.state(States.with(TTL, States.reducing())).get()).isNull();
    }
  }

  /** Writes the three fixtures into the folder {@code args[0]}. */
  public static void main(String[] args) throws Exception {
    Path folder = Path.of(args[0]);
    write(folder.resolve("incremental-checkpoint"), false, CheckpointType.CHECKPOINT);
    write(folder.resolve("compressed-incremental-checkpoint"), true, CheckpointType.CHECKPOINT);
    write(folder.resolve("compressed-native-savepoint"), true, Storage.NATIVE);
  }

  private static void write(Path folder, boolean compressed, SnapshotType type) throws Exception {
    SharedStateRegistry registry = new SharedStateRegistryImpl();
    try (Task task = Task.onAlder().compressed(compressed).clock(() -> 0).open()) {
      var timers = States.timers(task.backend);
      for (long key = 0; key < KEYS; key++) {
        task.key(key).value().update(key);
        for (long element : listOf(key)) {
          task.list().add(element);
        }
        task.map().put(1, key);
        task.map().put(2, null);
        task.state(States.aggregating()).add(key);
        task.state(States.with(TTL, States.reducing())).add(key);
        timers.add(States.timer(key, key));
      }
      snapshot(task, 1, CheckpointType.CHECKPOINT, registry);
      task.confirm(1);
      task.key(0).value().clear();
      task.key(1).value().update(100L);
      timers.poll();

      OperatorState operator = ThisFlink.operatorOfOneTask();
      operator.putState(
          0,
          OperatorSubtaskState.builder()
              .setManagedKeyedState(snapshot(task, 2, type, registry))
              .build());
      try (OutputStream out =
          Files.newOutputStream(Files.createDirectories(folder).resolve("_metadata"))) {
        Checkpoints.storeCheckpointMetadata(
            new CheckpointMetadata(2, List.of(operator), List.of()), out);
      }
    }
  }

  /** The longest lists take two chunks. */
  private static List<Long> listOf(long key) {
    return LongStream.rangeClosed(0, 2 * key).boxed().toList();
  }

  private static KeyedStateHandle snapshot(
      Task task, long id, SnapshotType type, SharedStateRegistry registry) throws Exception {
    var inline = new MemCheckpointStreamFactory(1 << 20);
    KeyedStateHandle handle =
        FutureUtils.runIfNotDoneAndGet(task.backend.snapshot(id, 0, inline, Storage.options(type)))
            .getJobManagerOwnedSnapshot();
    handle.registerSharedStates(registry, id);
    return handle;
  }

  private static KeyedStateHandle load(String fixture) throws IOException {
    try (DataInputStream in =
        new DataInputStream(
            FixturesTest.class.getResourceAsStream("/fixtures/" + fixture + "/_metadata"))) {
      return Checkpoints.loadCheckpointMetadata(in, FixturesTest.class.getClassLoader(), fixture)
          .getOperatorStates()
          .iterator()
          .next()
          .getState(0)
          .getManagedKeyedState()
          .iterator()
          .next();
    }
  }
}
