package io.alderstate.comparisons.flink.everyday;

import static io.alderstate.comparisons.everyday.FlinkEvents.WORDS;
import static io.alderstate.comparisons.everyday.FlinkEvents.fold;
import static io.alderstate.comparisons.everyday.FlinkEvents.word;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.alderstate.comparisons.everyday.FlinkEvents;
import io.alderstate.comparisons.everyday.Job;
import io.alderstate.comparisons.everyday.Keys;
import io.alderstate.comparisons.everyday.Profile;
import java.util.HashSet;
import java.util.Set;
import org.apache.flink.api.common.functions.OpenContext;
import org.apache.flink.api.common.state.ListState;
import org.apache.flink.api.common.state.ListStateDescriptor;
import org.apache.flink.api.common.state.MapState;
import org.apache.flink.api.common.state.MapStateDescriptor;
import org.apache.flink.api.common.state.ValueState;
import org.apache.flink.api.common.state.ValueStateDescriptor;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.streaming.api.functions.KeyedProcessFunction;
import org.apache.flink.util.Collector;
import org.jspecify.annotations.Nullable;

/**
 * The state access of each {@link Job}. A key's first event gives its state the full size, so a
 * fast store, which takes more events, does not hold more.
 */
final class StateFunction extends KeyedProcessFunction<Long, Long, Long> {
  private static final long serialVersionUID = 1;

  private interface Update {
    /** Applies an event to the state of its key, and returns what it read. */
    long apply(long position, KeyedProcessFunction<Long, Long, Long>.Context context)
        throws Exception;
  }

  private final Job job;
  private final Keys keys;
  private transient @Nullable Update update;

  StateFunction(Job job, Keys keys) {
    this.job = job;
    this.keys = keys;
  }

  @Override
  public void open(OpenContext context) {
    update =
        switch (job) {
          case COUNTER -> counter();
          case POJO -> pojo();
          case KRYO_SET -> kryoSet();
          case MAP -> map();
          case LIST -> list();
          case TIMER -> timer();
          default -> throw new IllegalArgumentException(job + " is not a Flink job");
        };
  }

  @Override
  public void processElement(Long position, Context context, Collector<Long> out) throws Exception {
    out.collect(fold(position, requireNonNull(update).apply(position, context)));
  }

  @Override
  public void onTimer(long time, OnTimerContext context, Collector<Long> out) {
    out.collect(fold(context.getCurrentKey(), time));
  }

  private Update counter() {
    ValueState<Long> count = valueState("count", Types.LONG);
    return (position, context) -> {
      long before = requireNonNullElse(count.value(), 0L);
      count.update(before + 1);
      return before;
    };
  }

  private Update pojo() {
    ValueState<Profile> state = valueState("profile", Types.POJO(Profile.class));
    return (position, context) -> {
      Profile profile = state.value();
      if (profile == null) {
        profile = Profile.of(context.getCurrentKey(), position);
      }
      long read = profile.visit(position);
      state.update(profile);
      return read;
    };
  }

  private Update kryoSet() {
    @SuppressWarnings("unchecked") // A class literal has no type arguments.
    Class<Set<String>> type = (Class<Set<String>>) (Class<?>) HashSet.class;
    ValueState<Set<String>> state = valueState("set", Types.GENERIC(type));
    return (position, context) -> {
      if (keys.isFirst(position)) {
        state.update(new HashSet<>(WORDS));
      }
      Set<String> set = state.value();
      String word = WORDS.get(word(position));
      int read = set.contains(word) ? set.size() : -set.size();
      if (FlinkEvents.changesSet(position)) {
        if (!set.remove(word)) {
          set.add(word);
        }
        state.update(set);
      }
      return read;
    };
  }

  private Update map() {
    MapState<String, Long> counts =
        getRuntimeContext()
            .getMapState(new MapStateDescriptor<>("counts", Types.STRING, Types.LONG));
    return (position, context) -> {
      if (keys.isFirst(position)) {
        for (String word : WORDS) {
          counts.put(word, 0L);
        }
      }
      String word = WORDS.get(word(position));
      long before = counts.get(word);
      counts.put(word, before + 1);
      return before;
    };
  }

  private Update list() {
    ListState<Long> list =
        getRuntimeContext().getListState(new ListStateDescriptor<>("list", Types.LONG));
    ValueState<Integer> count = valueState("size", Types.INT);
    return (position, context) -> {
      list.add(position);
      int size = requireNonNullElse(count.value(), 0) + 1;
      count.update(size % FlinkEvents.FULL_LIST);
      if (size < FlinkEvents.FULL_LIST) {
        return size;
      }
      long checksum = 0;
      for (long element : list.get()) {
        checksum = fold(checksum, element);
      }
      list.clear();
      return checksum;
    };
  }

  private Update timer() {
    ValueState<Long> due = valueState("due", Types.LONG);
    return (position, context) -> {
      Long before = due.value();
      if (before != null) {
        context.timerService().deleteEventTimeTimer(before);
      }
      long time = position + FlinkEvents.TIMEOUT_MILLIS;
      context.timerService().registerEventTimeTimer(time);
      due.update(time);
      return requireNonNullElse(before, 0L);
    };
  }

  private <T> ValueState<T> valueState(String name, TypeInformation<T> type) {
    return getRuntimeContext().getState(new ValueStateDescriptor<>(name, type));
  }
}
