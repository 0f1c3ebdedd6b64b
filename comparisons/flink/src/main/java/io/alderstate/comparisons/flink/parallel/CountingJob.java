package io.alderstate.comparisons.flink.parallel;

import static java.util.Objects.requireNonNull;

import io.alderstate.flink.ParallelKeyedProcess;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.flink.api.common.eventtime.WatermarkStrategy;
import org.apache.flink.api.common.functions.MapFunction;
import org.apache.flink.api.common.functions.OpenContext;
import org.apache.flink.api.common.state.ValueState;
import org.apache.flink.api.common.state.ValueStateDescriptor;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.api.java.tuple.Tuple3;
import org.apache.flink.streaming.api.datastream.KeyedStream;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.streaming.api.functions.KeyedProcessFunction;
import org.apache.flink.streaming.api.functions.sink.v2.DiscardingSink;
import org.apache.flink.util.Collector;
import org.jspecify.annotations.Nullable;

/**
 * An endless job that counts numbers by key in one task, with watermarks at Flink's default
 * interval. It fails unless each key's counts come out complete and in order.
 */
final class CountingJob {
  /** The results that have been checked. The cluster runs in this JVM, one job at a time. */
  static final AtomicLong CHECKED = new AtomicLong();

  private static final int KEYS = 10_000;

  /** Odd, so that it maps keys one to one. Rising keys would turn some engines into lists. */
  private static final long SCATTER = 0x9E3779B97F4A7C15L;

  private CountingJob() {}

  static void define(StreamExecutionEnvironment env, Work work, boolean parallel) {
    KeyedStream<Long, Long> numbers =
        env.fromSequence(0, Long.MAX_VALUE - 1)
            .assignTimestampsAndWatermarks(
                WatermarkStrategy.<Long>forMonotonousTimestamps()
                    .withTimestampAssigner((number, previous) -> number))
            .keyBy(number -> number % KEYS * SCATTER, Types.LONG);
    (parallel
            ? ParallelKeyedProcess.apply(numbers, new Count(work), work.threads)
            : numbers.process(new Count(work)))
        .map(new Check())
        .sinkTo(new DiscardingSink<>());
  }

  /** Emits the number, how many of its key came before it, and the result of the work. */
  private static final class Count
      extends KeyedProcessFunction<Long, Long, Tuple3<Long, Long, Long>> {
    private static final long serialVersionUID = 1L;

    private final Work work;
    private transient @Nullable ValueState<Long> state;

    Count(Work work) {
      this.work = work;
    }

    @Override
    public void open(OpenContext context) {
      state = getRuntimeContext().getState(new ValueStateDescriptor<>("count", Types.LONG));
    }

    @Override
    public void processElement(
        Long number, Context context, Collector<Tuple3<Long, Long, Long>> out) throws Exception {
      ValueState<Long> count = requireNonNull(state);
      long before = Objects.requireNonNullElse(count.value(), 0L);
      long result = work.perform(number);
      count.update(before + 1);
      out.collect(Tuple3.of(number, before, result));
    }
  }

  private static final class Check implements MapFunction<Tuple3<Long, Long, Long>, Long> {
    private static final long serialVersionUID = 1L;

    private final long[] seen = new long[KEYS];
    private long checked;

    @Override
    public Long map(Tuple3<Long, Long, Long> result) {
      long expected = seen[(int) (result.f0 % KEYS)]++;
      if (result.f0 / KEYS != expected || result.f1 != expected) {
        throw new IllegalStateException(result + " came after " + expected + " of its key.");
      }
      CHECKED.lazySet(++checked);
      return result.f2;
    }
  }
}
