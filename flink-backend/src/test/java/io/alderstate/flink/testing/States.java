package io.alderstate.flink.testing;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.apache.flink.api.common.functions.AggregateFunction;
import org.apache.flink.api.common.state.AggregatingStateDescriptor;
import org.apache.flink.api.common.state.ListStateDescriptor;
import org.apache.flink.api.common.state.MapState;
import org.apache.flink.api.common.state.MapStateDescriptor;
import org.apache.flink.api.common.state.ReducingStateDescriptor;
import org.apache.flink.api.common.state.StateDescriptor;
import org.apache.flink.api.common.state.StateTtlConfig;
import org.apache.flink.api.common.state.ValueStateDescriptor;
import org.apache.flink.api.common.typeutils.base.IntSerializer;
import org.apache.flink.api.common.typeutils.base.LongSerializer;
import org.apache.flink.api.common.typeutils.base.StringSerializer;
import org.apache.flink.runtime.state.InternalPriorityQueue;
import org.apache.flink.runtime.state.KeyGroupedInternalPriorityQueue;
import org.apache.flink.runtime.state.KeyedStateBackend;
import org.apache.flink.streaming.api.operators.TimerHeapInternalTimer;
import org.apache.flink.streaming.api.operators.TimerSerializer;

/** A descriptor of each kind of state, and timers. */
public final class States {
  private States() {}

  public static ValueStateDescriptor<Long> value() {
    return new ValueStateDescriptor<>("value", LongSerializer.INSTANCE);
  }

  public static ListStateDescriptor<Long> list() {
    return new ListStateDescriptor<>("list", LongSerializer.INSTANCE);
  }

  public static MapStateDescriptor<Integer, Long> map() {
    return new MapStateDescriptor<>("map", IntSerializer.INSTANCE, LongSerializer.INSTANCE);
  }

  public static ReducingStateDescriptor<Long> reducing() {
    return new ReducingStateDescriptor<>("reducing", Long::sum, LongSerializer.INSTANCE);
  }

  public static AggregatingStateDescriptor<Long, Long, String> aggregating() {
    return new AggregatingStateDescriptor<>("aggregating", new Sum(), LongSerializer.INSTANCE);
  }

  public static <D extends StateDescriptor<?, ?>> D with(StateTtlConfig ttl, D descriptor) {
    descriptor.enableTimeToLive(ttl);
    return descriptor;
  }

  public static KeyGroupedInternalPriorityQueue<TimerHeapInternalTimer<String, String>> timers(
      KeyedStateBackend<String> backend) {
    return backend.create(
        "timers", new TimerSerializer<>(StringSerializer.INSTANCE, StringSerializer.INSTANCE));
  }

  public static TimerHeapInternalTimer<String, String> timer(long time, Object key) {
    return new TimerHeapInternalTimer<>(time, key.toString(), Task.NAMESPACE);
  }

  /** Empties a queue, and returns what it held in the order it came out. */
  public static <T> List<T> drain(InternalPriorityQueue<T> queue) {
    return Stream.generate(() -> queue.isEmpty() ? null : queue.poll())
        .takeWhile(Objects::nonNull)
        .toList();
  }

  /** Returns the elements of list state, which may be null for none. */
  public static <T> List<T> elements(Iterable<T> list) {
    return list == null ? List.of() : StreamSupport.stream(list.spliterator(), false).toList();
  }

  public static <K, V> Map<K, V> entries(MapState<K, V> map) throws Exception {
    Map<K, V> entries = new LinkedHashMap<>();
    map.entries().forEach(entry -> entries.put(entry.getKey(), entry.getValue()));
    return entries;
  }

  private static final class Sum implements AggregateFunction<Long, Long, String> {
    private static final long serialVersionUID = 1L;

    @Override
    public Long createAccumulator() {
      return 0L;
    }

    @Override
    public Long add(Long value, Long sum) {
      return sum + value;
    }

    @Override
    public String getResult(Long sum) {
      return "sum " + sum;
    }

    @Override
    public Long merge(Long a, Long b) {
      return a + b;
    }
  }
}
