package io.alderstate.flink.internal.parallel;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.alderstate.flink.testing.Backends;
import io.alderstate.flink.testing.States;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import org.apache.flink.api.common.functions.OpenContext;
import org.apache.flink.api.common.state.CheckpointListener;
import org.apache.flink.api.common.state.ReducingState;
import org.apache.flink.api.common.state.StateTtlConfig;
import org.apache.flink.api.common.state.ValueState;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.api.java.tuple.Tuple1;
import org.apache.flink.api.java.tuple.Tuple2;
import org.apache.flink.runtime.checkpoint.CheckpointException;
import org.apache.flink.runtime.state.AbstractKeyedStateBackend;
import org.apache.flink.runtime.state.FunctionInitializationContext;
import org.apache.flink.runtime.state.FunctionSnapshotContext;
import org.apache.flink.streaming.api.checkpoint.CheckpointedFunction;
import org.apache.flink.streaming.api.functions.KeyedProcessFunction;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;
import org.apache.flink.testutils.junit.SharedObjectsExtension;
import org.apache.flink.testutils.junit.SharedReference;
import org.apache.flink.util.Collector;
import org.apache.flink.util.OutputTag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A function written for one thread needs no change: its life cycle, objects and failures. */
@Timeout(300)
class FunctionCopiesTest {
  private static final TypeInformation<Tuple2<String, Long>> PAIR =
      Types.TUPLE(Types.STRING, Types.LONG);
  private static final OutputTag<Tuple2<String, Long>> ASIDE = new OutputTag<>("aside", PAIR);

  @RegisterExtension final SharedObjectsExtension shared = SharedObjectsExtension.create();

  private final CountDownLatch gate = new CountDownLatch(1);

  @Test
  void eachCopyGetsTheWholeLifeCycle() throws Exception {
    List<String> lives = new ArrayList<>();
    try (var task = start(new Diary(shared.add(lives)), 3)) {
      task.savepoint();
      task.notifyOfCompletedCheckpoint(1);
      task.getOperator().notifyCheckpointAborted(2);
    }
    assertThat(lives).hasSize(3).containsOnly("initialize open snapshot complete abort close");
  }

  @Test
  void keyedStateFromInitializeStateFollowsTheWorkersKey() throws Exception {
    try (var task = start(new Diary(shared.add(new ArrayList<>())), 3)) {
      for (String record : List.of("a:", "b:", "a:", "a:", "b:")) {
        task.send(record);
      }
      task.barrier();
      assertThat(task.extractOutputValues())
          .containsExactlyInAnyOrder("a:1", "a:2", "a:3", "b:1", "b:2");
    }
  }

  @Test
  void operatorStateIsRefusedAtStartUp() throws Exception {
    var task = Subtask.ofStrings(Subtask.parallel(new Buffering(), 2, 2), Backends.alder());
    assertThatThrownBy(task::open)
        .rootCause()
        .hasMessageContainingAll("Buffering uses operator state", "keyed state");
    task.abort();
  }

  @Test
  void senderAndFunctionMayBothReuseTheirObjects() throws Exception {
    var key = Tuple1.of("");
    try (var task =
        new Subtask<Tuple1<String>, Tuple2<String, Long>, Tuple2<String, Long>>(
            Subtask.parallel(new Reusing(shared.add(gate)), 2, 64),
            Backends.alder(),
            pair -> {
              key.f0 = pair.f0;
              return key;
            },
            Types.TUPLE(Types.STRING),
            PAIR,
            PAIR)) {
      task.getExecutionConfig().enableObjectReuse();
      task.open();
      Tuple2<String, Long> reused = Tuple2.of("a", 1L);
      task.send(reused);
      reused.setFields("b", 2L);
      task.send(reused);
      reused.setFields("c", 3L);
      gate.countDown();
      task.barrier();

      assertThat(task.extractOutputValues())
          .containsExactlyInAnyOrder(Tuple2.of("a", 1L), Tuple2.of("b", 2L));
      assertThat(task.getSideOutput(ASIDE))
          .extracting(StreamRecord::getValue)
          .containsExactlyInAnyOrder(Tuple2.of("a", -1L), Tuple2.of("b", -2L));
    }
  }

  @Test
  void keysWithoutEqualsStillRunOneRecordAtATime() throws Exception {
    try (var task =
        new Subtask<>(
            Subtask.parallel(new SlowCount(), 4, 64),
            Backends.alder(),
            (String record) -> new OnlyHashed(),
            Types.POJO(OnlyHashed.class),
            Types.STRING,
            Types.LONG)) {
      task.open();
      for (int i = 0; i < 4; i++) {
        task.send("");
      }
      task.barrier();
      assertThat(task.extractOutputValues()).containsExactly(1L, 2L, 3L, 4L);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"a:1", "a@5"})
  void failureReachesTheTaskUnwrappedAndNothingPassesIt(String failing) throws Exception {
    IOException failure = new IOException("The service is down.");
    var task =
        start(
            new Scripted(
                shared,
                (input, timers, runtime) -> {
                  timers.registerEventTimeTimer(5);
                  if (input.equals(failing)) {
                    throw failure;
                  }
                }),
            2);
    task.send("a:1");

    assertThatThrownBy(() -> task.processWatermark(5)).isSameAs(failure);
    assertThatThrownBy(() -> task.send("b:1")).isSameAs(failure);
    assertThatThrownBy(task::barrier).isSameAs(failure);
    assertThatThrownBy(() -> task.snapshot(1, 0)).isInstanceOf(CheckpointException.class);
    assertThat(task.getOutput()).hasSize(failing.equals("a:1") ? 0 : 1);
    task.abort();
  }

  @Test
  void errorReachesATaskThatHasNoInput() throws Exception {
    Error failure = new NoClassDefFoundError("Model");
    var task =
        start(
            new Scripted(
                shared,
                (input, timers, runtime) -> {
                  throw failure;
                }),
            2);
    task.send("a:1");
    assertThatThrownBy(() -> task.idleUntil(() -> false)).isSameAs(failure);
    task.abort();
  }

  @Test
  void cancellingInterruptsAndEndsTheWorkers() throws Exception {
    CompletableFuture<Thread> worker = new CompletableFuture<>();
    var task =
        start(
            new Scripted(
                shared,
                (input, timers, runtime) -> {
                  worker.complete(Thread.currentThread());
                  gate.await();
                }),
            2);
    task.send("a:1");
    Thread blocked = worker.get();

    task.abort();
    assertThat(blocked.isAlive()).isFalse();
    assertThat(task.getOutput()).isEmpty();
  }

  @Test
  void checkpointsSweepExpiredStateThatNoRecordTouches() throws Exception {
    StateTtlConfig ttl = StateTtlConfig.newBuilder(Duration.ofMillis(10)).build();
    Scripted writer =
        new Scripted(
            shared,
            (input, timers, runtime) ->
                runtime.getState(States.with(ttl, States.value())).update(1L));
    try (var task = start(writer, 2)) {
      task.send("a:1");
      task.send("b:1");
      task.savepoint();
      var state = (AbstractKeyedStateBackend<?>) task.getOperator().getKeyedStateBackend();
      assertThat(state.numKeyValueStateEntries()).isEqualTo(2);

      task.setStateTtlProcessingTime(11);
      task.notifyOfCompletedCheckpoint(1);
      assertThat(state.numKeyValueStateEntries()).isZero();
    }
  }

  private static Subtask<String, String, String> start(
      KeyedProcessFunction<String, String, String> function, int threads) throws Exception {
    var task = Subtask.ofStrings(Subtask.parallel(function, threads, 64), Backends.alder());
    task.open();
    return task;
  }

  /** Counts by key, and hands in the calls it got when it is closed. */
  private static final class Diary extends KeyedProcessFunction<String, String, String>
      implements CheckpointedFunction, CheckpointListener {
    private static final long serialVersionUID = 1L;

    private final SharedReference<List<String>> lives;
    private final List<String> calls = new ArrayList<>();
    private transient ReducingState<Long> count;

    Diary(SharedReference<List<String>> lives) {
      this.lives = lives;
    }

    @Override
    public void initializeState(FunctionInitializationContext context) {
      calls.add("initialize");
      count = context.getKeyedStateStore().getReducingState(States.reducing());
    }

    @Override
    public void open(OpenContext context) {
      calls.add("open");
    }

    @Override
    public void processElement(String record, Context context, Collector<String> out)
        throws Exception {
      count.add(1L);
      out.collect(record + count.get());
    }

    @Override
    public void snapshotState(FunctionSnapshotContext context) {
      calls.add("snapshot");
    }

    @Override
    public void notifyCheckpointComplete(long checkpointId) {
      calls.add("complete");
    }

    @Override
    public void notifyCheckpointAborted(long checkpointId) {
      calls.add("abort");
    }

    @Override
    public void close() {
      lives.get().add(String.join(" ", calls) + " close");
    }
  }

  private static final class Buffering extends KeyedProcessFunction<String, String, String>
      implements CheckpointedFunction {
    private static final long serialVersionUID = 1L;

    @Override
    public void initializeState(FunctionInitializationContext context) throws Exception {
      context.getOperatorStateStore().getListState(States.list());
    }

    @Override
    public void processElement(String record, Context context, Collector<String> out) {}

    @Override
    public void snapshotState(FunctionSnapshotContext context) {}
  }

  private static final class Reusing
      extends KeyedProcessFunction<Tuple1<String>, Tuple2<String, Long>, Tuple2<String, Long>> {
    private static final long serialVersionUID = 1L;

    private final SharedReference<CountDownLatch> gate;
    private final Tuple2<String, Long> reused = new Tuple2<>();

    Reusing(SharedReference<CountDownLatch> gate) {
      this.gate = gate;
    }

    @Override
    public void processElement(
        Tuple2<String, Long> record, Context context, Collector<Tuple2<String, Long>> out)
        throws InterruptedException {
      gate.get().await();
      reused.setFields(context.getCurrentKey().f0, record.f1);
      out.collect(reused);
      reused.f1 = -record.f1;
      context.output(ASIDE, reused);
      reused.f1 = 0L;
    }
  }

  /** Flink accepts this as a key, and a backend of bytes finds its state. */
  public static final class OnlyHashed {
    public int id = 7;

    @Override
    public int hashCode() {
      return id;
    }
  }

  private static final class SlowCount extends KeyedProcessFunction<OnlyHashed, String, Long> {
    private static final long serialVersionUID = 1L;

    @Override
    public void processElement(String record, Context context, Collector<Long> out)
        throws Exception {
      ValueState<Long> count = getRuntimeContext().getState(States.value());
      long next = Objects.requireNonNullElse(count.value(), 0L) + 1;
      Thread.sleep(20);
      count.update(next);
      out.collect(next);
    }
  }
}
