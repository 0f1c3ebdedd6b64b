package io.alderstate.flink.internal.parallel;

import io.alderstate.flink.testing.States;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.TreeMap;
import org.apache.flink.api.common.functions.OpenContext;
import org.apache.flink.api.common.functions.RuntimeContext;
import org.apache.flink.api.common.state.AggregatingState;
import org.apache.flink.api.common.state.AggregatingStateDescriptor;
import org.apache.flink.api.common.state.ListState;
import org.apache.flink.api.common.state.ListStateDescriptor;
import org.apache.flink.api.common.state.MapState;
import org.apache.flink.api.common.state.MapStateDescriptor;
import org.apache.flink.api.common.state.ReducingState;
import org.apache.flink.api.common.state.ReducingStateDescriptor;
import org.apache.flink.api.common.state.StateTtlConfig;
import org.apache.flink.api.common.state.ValueState;
import org.apache.flink.api.common.state.ValueStateDescriptor;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.streaming.api.TimerService;
import org.apache.flink.streaming.api.functions.KeyedProcessFunction;
import org.apache.flink.util.Collector;
import org.apache.flink.util.OutputTag;

/**
 * Does random things to every kind of state, with and without TTL, and to both kinds of timer, and
 * reports all it sees. What it does depends on nothing but the key's own history.
 */
final class RandomOperations extends KeyedProcessFunction<String, String, String> {
  static final OutputTag<String> ASIDE = new OutputTag<>("aside", Types.STRING);

  /** A record that ends in this only reports its key's state. */
  static final String REPORT = ":report";

  private static final long serialVersionUID = 1L;
  private static final StateTtlConfig TTL =
      StateTtlConfig.newBuilder(Duration.ofMillis(25)).build();

  private record FiveStates(
      ValueState<Long> value,
      ListState<Long> list,
      MapState<Integer, Long> map,
      ReducingState<Long> reducing,
      AggregatingState<Long, String> aggregating) {

    void change(SplittableRandom random) throws Exception {
      long number = random.nextLong(1000);
      switch (random.nextInt(12)) {
        case 0, 1 -> value.update(number);
        case 2, 3 -> list.add(number);
        case 4 -> list.update(List.of(number, -number));
        case 5, 6 -> map.put(random.nextInt(8), number);
        case 7 -> map.remove(random.nextInt(8));
        case 8, 9 -> reducing.add(number);
        case 10 -> aggregating.add(number);
        default -> List.of(value, list, map, reducing, aggregating).get(random.nextInt(5)).clear();
      }
    }

    String describe() throws Exception {
      return "%s %s %s %s %s"
          .formatted(
              value.value(),
              States.elements(list.get()),
              new TreeMap<>(States.entries(map)),
              reducing.get(),
              aggregating.get());
    }
  }

  private transient ValueState<Long> history;
  private transient FiveStates lasting;

  @Override
  public void open(OpenContext context) {
    RuntimeContext states = getRuntimeContext();
    history = states.getState(new ValueStateDescriptor<>("history", Types.LONG));
    lasting =
        new FiveStates(
            states.getState(States.value()),
            states.getListState(States.list()),
            states.getMapState(States.map()),
            states.getReducingState(States.reducing()),
            states.getAggregatingState(States.aggregating()));
  }

  @Override
  public void processElement(String record, Context context, Collector<String> out)
      throws Exception {
    if (record.endsWith(REPORT)) {
      out.collect(record + history.value() + lasting.describe() + expiring().describe());
    } else {
      act(record, context, out);
    }
  }

  @Override
  public void onTimer(long time, OnTimerContext context, Collector<String> out) throws Exception {
    act(context.getCurrentKey() + ":" + context.timeDomain() + time, context, out);
  }

  private void act(String cause, Context context, Collector<String> out) throws Exception {
    long seed = 31 * Objects.requireNonNullElse(history.value(), 0L) + cause.hashCode();
    history.update(seed);
    SplittableRandom random = new SplittableRandom(seed);
    FiveStates states = random.nextBoolean() ? lasting : expiring();
    states.change(random);
    if (random.nextInt(40) == 0) {
      // Lets other keys overtake this one.
      Thread.sleep(1);
    }
    states.change(random);

    TimerService timers = context.timerService();
    changeTimers(timers, random);
    out.collect(
        "%s at %s, watermark %d, clock %d: %s"
            .formatted(
                cause,
                context.timestamp(),
                timers.currentWatermark(),
                timers.currentProcessingTime(),
                states.describe()));
    if (random.nextInt(4) == 0) {
      context.output(ASIDE, context.getCurrentKey() + ":" + seed);
    }
  }

  /** Sets 0.75 timers on average, so that chains end. Event timers may be in the past. */
  private static void changeTimers(TimerService timers, SplittableRandom random) {
    long watermark = Math.max(0, Math.min(timers.currentWatermark(), 1_000_000));
    long clock = timers.currentProcessingTime();
    for (int i = 0; i < 3; i++) {
      switch (random.nextInt(8)) {
        case 0 -> timers.registerEventTimeTimer(watermark + random.nextInt(-4, 6));
        case 1 -> timers.registerProcessingTimeTimer(clock + random.nextInt(1, 6));
        case 2, 3 -> timers.deleteEventTimeTimer(watermark + random.nextInt(-6, 4));
        case 4, 5 -> timers.deleteProcessingTimeTimer(clock + random.nextInt(-6, 4));
        default -> {}
      }
    }
  }

  /** These are registered on first use, so by several workers at once. */
  private FiveStates expiring() {
    RuntimeContext states = getRuntimeContext();
    return new FiveStates(
        states.getState(States.with(TTL, new ValueStateDescriptor<>("ttl value", Types.LONG))),
        states.getListState(States.with(TTL, new ListStateDescriptor<>("ttl list", Types.LONG))),
        states.getMapState(
            States.with(TTL, new MapStateDescriptor<>("ttl map", Types.INT, Types.LONG))),
        states.getReducingState(
            States.with(TTL, new ReducingStateDescriptor<>("ttl sum", Long::sum, Types.LONG))),
        states.getAggregatingState(
            States.with(
                TTL,
                new AggregatingStateDescriptor<>(
                    "ttl aggregate", States.aggregating().getAggregateFunction(), Types.LONG))));
  }
}
