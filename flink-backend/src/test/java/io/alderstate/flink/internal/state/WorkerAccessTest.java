package io.alderstate.flink.internal.state;

import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.Engine;
import io.alderstate.flink.testing.Backends;
import io.alderstate.flink.testing.States;
import io.alderstate.flink.testing.Task;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.apache.flink.api.common.state.StateTtlConfig;
import org.apache.flink.runtime.state.KeyedStateBackend;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class WorkerAccessTest {
  private static final int WORKERS = 4;
  private static final int STEPS = 1500;
  private static final StateTtlConfig TTL =
      StateTtlConfig.newBuilder(Duration.ofMillis(10)).build();

  /** The workers start among expired entries of their own and each other's keys, and sweep them. */
  @ParameterizedTest
  @EnumSource(Engine.class)
  void workersOnOneTreeEndWithTheStateOfASequentialRun(Engine engine) throws Exception {
    AtomicLong clock = new AtomicLong();
    ExecutorService threads = Executors.newFixedThreadPool(WORKERS);
    try (Task shared = Task.on(Backends.alder(engine, true)).clock(clock::get).open();
        Task sequential = Task.onAlder().clock(clock::get).open()) {
      for (Task task : List.of(shared, sequential)) {
        for (int key = 0; key < 8 * WORKERS; key++) {
          task.key(key).state(States.with(TTL, States.value())).update(1L);
          task.state(States.with(TTL, States.list())).addAll(Collections.nCopies(5000, 1L));
        }
      }
      clock.set(100);
      CyclicBarrier start = new CyclicBarrier(WORKERS);
      List<Future<List<Object>>> results = new ArrayList<>();
      for (int i = 0; i < WORKERS; i++) {
        Script script = script(((StateAccess<String>) shared.backend).newWorkerAccess(), i);
        results.add(
            threads.submit(
                () -> {
                  start.await();
                  return List.of(script.run(STEPS), script.contents());
                }));
      }
      for (int i = 0; i < WORKERS; i++) {
        Script expected = script(sequential.backend, i);
        assertThat(results.get(i).get())
            .isEqualTo(List.of(expected.run(STEPS), expected.contents()));
      }
    } finally {
      threads.shutdownNow();
    }
  }

  private static Script script(KeyedStateBackend<String> access, int worker) {
    List<String> keys = IntStream.range(0, 8).mapToObj(i -> "" + (i * WORKERS + worker)).toList();
    return new Script(access, keys, worker, TTL, null);
  }
}
