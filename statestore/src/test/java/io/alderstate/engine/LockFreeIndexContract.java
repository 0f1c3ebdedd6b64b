package io.alderstate.engine;

import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.testing.Entries;
import io.alderstate.testing.Stall;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** What a lock-free index owes by itself, without the versions that the map adds on top. */
public abstract class LockFreeIndexContract {
  private static final int KEYS = 6;

  private final Class<?> type;
  private final List<SteppedIndex> made = new ArrayList<>();

  protected LockFreeIndexContract(Class<?> type) {
    this.type = type;
  }

  /** Returns an index of {@code keys}, whose structure is checked after the test. */
  protected final SteppedIndex indexOf(int... keys) {
    SteppedIndex index = new SteppedIndex(type, keys);
    made.add(index);
    return index;
  }

  /** Runs {@code work} on a stack too small for a recursion of some thousand levels. */
  protected static void onSmallStack(Runnable work) throws Exception {
    var task = new FutureTask<>(work, null);
    new Thread(null, task, "small stack", 192 * 1024).start();
    task.get();
  }

  @AfterEach
  final void structureIsSound() {
    for (SteppedIndex stepped : made) {
      stepped.index.checkStructure();
      assertThat(stepped.index.bytesOfRemovedKeys()).isEqualTo(stepped.index.measureRemovedKeys());
    }
  }

  @Test
  final void aChangeThatKeepsTheValueWritesNothing() {
    SteppedIndex index = indexOf(1, 2);

    assertThat(SteppedIndex.atomicSteps(() -> index.get(1))).isZero();
    assertThat(SteppedIndex.atomicSteps(() -> index.putIfAbsent(1, "new"))).isZero();
    assertThat(SteppedIndex.atomicSteps(() -> index.remove(3))).isZero();
    assertThat(index.get(1)).isEqualTo("old");
  }

  @Test
  final void anInsertThatFindsItsKeyOnARetryReportsItPresent() {
    SteppedIndex index = indexOf(1, 3);
    Stall<String> loser = SteppedIndex.stallBefore(1, () -> index.putIfAbsent(2, "loser"));

    assertThat(index.putIfAbsent(2, "winner")).isNull();

    assertThat(loser.resume()).isEqualTo("winner");
    assertThat(index.get(2)).isEqualTo("winner");
  }

  @Test
  final void anOverwriteThatADeleteOvertakesBecomesAnInsert() {
    SteppedIndex index = indexOf(1, 2, 3);
    Stall<String> overwrite = SteppedIndex.stallBefore(1, () -> index.put(2, "new"));

    assertThat(index.remove(2)).isEqualTo("old");

    assertThat(overwrite.resume()).isNull();
    assertThat(index.get(2)).isEqualTo("new");
  }

  @Test
  final void iteratorsKeepOrderAndMissNoLastingKeyWhileTheShapeChanges() {
    for (int seed = 0; seed < 2000; seed++) {
      Random random = new Random(seed * 7919L);
      SteppedIndex index = indexOf(random.ints(12, 0, 16).toArray());
      boolean ascending = seed % 2 == 0;
      int bound = random.nextInt(17);
      Set<Integer> lasting = new TreeSet<>(index.keys());
      lasting.removeIf(key -> (key >= bound) != ascending);
      byte[] from = SteppedIndex.key(bound);
      Iterator<Map.Entry<byte[], String>> entries =
          ascending ? index.index.ascending(from) : index.index.descending(from);

      List<Integer> seen = new ArrayList<>();
      while (entries.hasNext()) {
        seen.add((int) entries.next().getKey()[0]);
        for (int key : random.ints(4, 0, 16).toArray()) {
          if (random.nextBoolean()) {
            index.put(key, "new");
          } else {
            index.remove(key);
            lasting.remove(key);
          }
        }
      }

      assertThat(seen)
          .as("seed %d", seed)
          .isSortedAccordingTo(ascending ? Comparator.naturalOrder() : Comparator.reverseOrder())
          .doesNotHaveDuplicates()
          .containsAll(lasting)
          .allMatch(key -> (key >= bound) == ascending);
    }
  }

  /** Helping goes wrong only when several operations are half done at once. */
  @Test
  final void manyStalledOperationsBlockNobodyAndStayLinearizable() {
    for (int seed = 0; seed < (Entries.isLongRun() ? 20_000 : 600); seed++) {
      Random random = new Random(seed * 7919L);
      SteppedIndex index = indexOf(random.ints(KEYS + 2, 0, KEYS).toArray());
      Map<Integer, String> initial = new HashMap<>();
      index.keys().forEach(key -> initial.put(key, "old"));

      List<Call> history = race(index, random);

      for (int key = 0; key < KEYS; key++) {
        int checked = key;
        List<Call> calls = history.stream().filter(call -> call.key == checked).toList();
        assertThat(isLinearizable(calls, initial.get(key), index.get(key)))
            .as("seed %d, key %d", seed, key)
            .isTrue();
      }
    }
  }

  private static List<Call> race(SteppedIndex index, Random random) {
    List<Call> history = new ArrayList<>();
    List<Call> stalled = new ArrayList<>();
    int time = 0;
    for (int i = 0; i < 10; i++) {
      Call call = new Call(random, ++time);
      history.add(call);
      call.stall = Stall.atStep(random.nextInt(16), call.on(index));
      if (call.stall.point() == null) {
        call.finish(++time);
      } else {
        stalled.add(call);
      }
      if (stalled.size() > 4) {
        stalled.remove(random.nextInt(stalled.size())).finish(++time);
      }
    }
    Collections.shuffle(stalled, random);
    for (Call call : stalled) {
      call.finish(++time);
    }
    return history;
  }

  private static boolean isLinearizable(List<Call> calls, String value, String finalValue) {
    for (Call first : calls) {
      if (Objects.equals(first.result, value)
          && calls.stream().noneMatch(other -> other.ended < first.started)) {
        List<Call> rest = calls.stream().filter(call -> call != first).toList();
        if (isLinearizable(rest, first.writes ? first.value : value, finalValue)) {
          return true;
        }
      }
    }
    return calls.isEmpty() && Objects.equals(value, finalValue);
  }

  /** A get, put or remove, and the logical times between which it ran. */
  private static final class Call {
    final int key;
    final boolean writes;
    final String value;
    final int started;
    Stall<String> stall;
    String result;
    int ended;

    Call(Random random, int time) {
      key = random.nextInt(KEYS);
      writes = random.nextInt(6) > 0;
      value = random.nextBoolean() ? "written at " + time : null;
      started = time;
    }

    Callable<String> on(SteppedIndex index) {
      return () -> writes ? index.put(key, value) : index.get(key);
    }

    void finish(int time) {
      result = stall.resume();
      ended = time;
    }
  }
}
