package io.alderstate.flink.internal.state;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import io.alderstate.Engine;
import io.alderstate.flink.testing.Backends;
import io.alderstate.flink.testing.States;
import io.alderstate.flink.testing.Storage;
import io.alderstate.flink.testing.Task;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.flink.api.common.state.ValueStateDescriptor;
import org.apache.flink.api.common.typeutils.base.StringSerializer;
import org.apache.flink.runtime.state.KeyedStateHandle;
import org.apache.flink.util.function.RunnableWithException;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * With few keys at the highest maximum parallelism, cost follows the keys. It is measured in bytes
 * allocated, which load on the machine does not change, and which every seek adds to.
 */
class ManyKeyGroupsTest {
  private static final int FEW = 128;
  private static final int MANY = 32_768;
  private static final int KEYS = 50;

  /** Leaves room for a few arrays over the groups, and none for a cursor in each. */
  private static final int BYTES_FOR_AN_EMPTY_GROUP = 40;

  private interface Measurement {
    long bytesAllocated(int groups) throws Exception;
  }

  private Storage storage;

  @BeforeEach
  void open(@TempDir Path directory) throws Exception {
    storage = new Storage(directory);
  }

  @Test
  void applyingAFunctionToAllKeys() throws Exception {
    assertEmptyGroupsAreFree(
        groups -> {
          List<String> seen = new ArrayList<>();
          try (Task task = Task.onAlder().keyGroups(groups).open().fill(KEYS, 1)) {
            long cost =
                allocatedBy(
                    () ->
                        task.backend.applyToAllKeys(
                            Task.NAMESPACE,
                            StringSerializer.INSTANCE,
                            States.value(),
                            (key, state) -> seen.add(key)));
            assertThat(seen).hasSize(KEYS).doesNotHaveDuplicates();
            return cost;
          }
        });
  }

  @Test
  void openingAndCountingTimers() throws Exception {
    assertEmptyGroupsAreFree(
        groups -> {
          try (Task task = Task.onAlder().keyGroups(groups).open().fill(KEYS, 1)) {
            return allocatedBy(
                () -> {
                  var timers = States.timers(task.backend);
                  timers.add(States.timer(1, "a"));
                  assertThat(timers.size()).isOne();
                });
          }
        });
  }

  @Test
  void writingABaseAndADelta() throws Exception {
    assertEmptyGroupsAreFree(
        groups -> {
          try (Task task = Task.onAlder().keyGroups(groups).open()) {
            return allocatedBy(
                () -> {
                  storage.checkpoint(task.fill(KEYS, 1), 1);
                  storage.checkpoint(task.fill(1, 2), 2);
                });
          }
        });
  }

  @Test
  void scalingDownAndMigrating() throws Exception {
    assertEmptyGroupsAreFree(
        groups -> {
          List<KeyedStateHandle> halves = new ArrayList<>();
          for (int index = 0; index < 2; index++) {
            try (Task task = Task.onAlder().keyGroups(groups).subtask(index, 2).open()) {
              task.state(numbers("only in task " + index, EvolvingSerializer.OLD));
              for (long key = 0; key < KEYS; key++) {
                if (task.owns(key, groups)) {
                  task.key(key).state(numbers("shared", EvolvingSerializer.OLD)).update(key);
                }
              }
              halves.add(storage.checkpoint(task, 1));
            }
          }
          return allocatedBy(
              () -> {
                try (Task task = Task.onAlder().keyGroups(groups).restore(halves)) {
                  for (long key = 0; key < KEYS; key++) {
                    var state = task.key(key).state(numbers("shared", EvolvingSerializer.NEW));
                    assertThat(state.value()).isEqualTo(key);
                  }
                }
              });
        });
  }

  @ParameterizedTest
  @EnumSource(Engine.class)
  void scanFindsAStatesKeysAmongThoseOfOthers(Engine engine) throws Exception {
    for (int groups : new int[] {1, FEW, MANY}) {
      Random random = new Random(groups);
      try (Task task = Task.on(Backends.alder(engine, true)).keyGroups(groups).open()) {
        List<Set<String>> written = List.of(new HashSet<>(), new HashSet<>(), new HashSet<>());
        for (int key = 0; key < 600; key++) {
          int state = random.nextInt(written.size());
          task.key(key).state(numbers("state " + state, EvolvingSerializer.NEW)).update(1L);
          written.get(state).add(String.valueOf(key));
        }
        for (int state = 0; state < written.size(); state++) {
          try (Stream<String> keys = task.backend.getKeys("state " + state, Task.NAMESPACE)) {
            assertThat(keys).containsExactlyInAnyOrderElementsOf(written.get(state));
          }
        }
      }
    }
  }

  private static ValueStateDescriptor<Long> numbers(String name, EvolvingSerializer format) {
    return new ValueStateDescriptor<>(name, format);
  }

  private static void assertEmptyGroupsAreFree(Measurement work) throws Exception {
    work.bytesAllocated(FEW); // Loads the classes.
    assertThat(work.bytesAllocated(MANY) - work.bytesAllocated(FEW))
        .isLessThan((long) MANY * BYTES_FOR_AN_EMPTY_GROUP);
  }

  private static long allocatedBy(RunnableWithException work) throws Exception {
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    long before = threads.getCurrentThreadAllocatedBytes();
    work.run();
    return threads.getCurrentThreadAllocatedBytes() - before;
  }
}
