package io.alderstate.flink.jobs;

import io.alderstate.flink.testing.States;
import java.io.IOException;
import java.io.Serializable;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.apache.flink.api.common.functions.RuntimeContext;
import org.apache.flink.api.common.state.ValueState;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.flink.streaming.api.datastream.KeyedStream;
import org.apache.flink.streaming.api.datastream.SingleOutputStreamOperator;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.streaming.api.functions.KeyedProcessFunction;
import org.apache.flink.util.Collector;

/**
 * Folds the numbers from 0 into all five kinds of state. At the end of input a timer writes each
 * key's totals to a file, so a lost or doubled update, or a lost timer, shows there. The job talks
 * to tests through files in one folder, and so runs in other JVMs too.
 *
 * @param pauseAt the source stops, without ending, before this number
 * @param failAt the first attempt fails after emitting this number
 */
record CountingJob(String folder, long pauseAt, long failAt, Counter counter)
    implements Serializable {
  static final String UID = "totals";
  static final long TOTAL = 1200;
  static final long NEVER = -1;

  private static final int KEYS = 100;

  /** The source waits for a checkpoint after each batch, which touches a sixth of the keys. */
  static final int BATCH = 100;

  /** Takes the totals. */
  interface Counter extends Serializable {
    SingleOutputStreamOperator<Void> apply(KeyedStream<Long, Long> numbers, CountingJob job);

    /** Returns what it writes for a key with these numbers. */
    String expected(List<Long> numbers);
  }

  private record EveryKindOfState() implements Counter {
    @Override
    public SingleOutputStreamOperator<Void> apply(
        KeyedStream<Long, Long> numbers, CountingJob job) {
      return numbers.process(new Totals(job));
    }

    @Override
    public String expected(List<Long> numbers) {
      long sum = numbers.stream().mapToLong(Long::longValue).sum();
      return line(numbers.size(), numbers, numbers, sum, "sum " + sum);
    }
  }

  static CountingJob in(Path folder) {
    return new CountingJob(folder.toString(), NEVER, NEVER, new EveryKindOfState());
  }

  CountingJob pausingAt(long number) {
    return new CountingJob(folder, number, failAt, counter);
  }

  CountingJob failingAt(long number) {
    return new CountingJob(folder, pauseAt, number, counter);
  }

  CountingJob countedBy(Counter other) {
    return new CountingJob(folder, pauseAt, failAt, other);
  }

  static Long keyOf(long number) {
    return number / 6 % KEYS;
  }

  /** Returns the stream of numbers that the totals are taken of. */
  DataStream<Long> define(StreamExecutionEnvironment env) {
    DataStream<Long> numbers = env.addSource(new Numbers(this), Types.LONG).uid("numbers");
    KeyedStream<Long, Long> keyed = numbers.keyBy(CountingJob::keyOf, Types.LONG);
    counter.apply(keyed, this).uid(UID);
    return numbers;
  }

  boolean hasPaused() {
    return Files.exists(Path.of(folder, "paused at " + pauseAt));
  }

  boolean hasFailed() {
    return Files.exists(Path.of(folder, "failed"));
  }

  /** Returns what the totals of each key should be. */
  Map<Long, String> expected() {
    Map<Long, String> totals = new TreeMap<>();
    LongStream.range(0, TOTAL)
        .boxed()
        .collect(Collectors.groupingBy(CountingJob::keyOf))
        .forEach((key, numbers) -> totals.put(key, counter.expected(numbers)));
    return totals;
  }

  Map<Long, String> results() throws IOException {
    Map<Long, String> totals = new TreeMap<>();
    for (long key = 0; key < KEYS; key++) {
      Path file = Path.of(folder, "key " + key);
      if (Files.exists(file)) {
        totals.put(key, Files.readString(file));
      }
    }
    return totals;
  }

  static String line(Object... parts) {
    return Arrays.toString(parts);
  }

  void write(String file, String text) throws IOException {
    Files.writeString(Path.of(folder, file), text);
  }

  private static final class Numbers extends NumberSource {
    private static final long serialVersionUID = 1L;

    private final CountingJob job;

    Numbers(CountingJob job) {
      this.job = job;
    }

    @Override
    public void run(SourceContext<Long> out) throws Exception {
      while (!cancelled && next < TOTAL) {
        if (next % BATCH == 0 && checkpointed < next) {
          Thread.sleep(2);
        } else if (next == job.pauseAt) {
          job.write("paused at " + next, "");
          Thread.sleep(20);
        } else if (next == job.failAt && !job.hasFailed()) {
          job.write("failed", "");
          throw new IllegalStateException("The planned failure.");
        } else {
          synchronized (out.getCheckpointLock()) {
            out.collect(next++);
          }
        }
      }
    }
  }

  private static final class Totals extends KeyedProcessFunction<Long, Long, Void> {
    private static final long serialVersionUID = 1L;

    private final CountingJob job;

    Totals(CountingJob job) {
      this.job = job;
    }

    @Override
    public void processElement(Long number, Context context, Collector<Void> out) throws Exception {
      RuntimeContext states = getRuntimeContext();
      ValueState<Long> count = states.getState(States.value());
      if (count.value() == null) {
        context.timerService().registerEventTimeTimer(context.getCurrentKey());
      }
      count.update(Objects.requireNonNullElse(count.value(), 0L) + 1);
      states.getListState(States.list()).add(number);
      states.getMapState(States.map()).put(number.intValue(), number);
      states.getReducingState(States.reducing()).add(number);
      states.getAggregatingState(States.aggregating()).add(number);
    }

    @Override
    public void onTimer(long time, OnTimerContext context, Collector<Void> out) throws Exception {
      RuntimeContext states = getRuntimeContext();
      job.write(
          "key " + context.getCurrentKey(),
          line(
              states.getState(States.value()).value(),
              States.elements(states.getListState(States.list()).get()),
              new TreeMap<>(States.entries(states.getMapState(States.map()))).values(),
              states.getReducingState(States.reducing()).get(),
              states.getAggregatingState(States.aggregating()).get()));
    }
  }
}
