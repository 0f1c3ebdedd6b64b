package io.alderstate.flink.internal.state;

import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.flink.testing.States;
import io.alderstate.flink.testing.Task;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.flink.api.common.state.AppendingState;
import org.apache.flink.api.common.state.ListState;
import org.apache.flink.api.common.state.MapState;
import org.apache.flink.api.common.state.State;
import org.apache.flink.api.common.state.StateDescriptor;
import org.apache.flink.api.common.state.StateTtlConfig;
import org.apache.flink.api.common.state.ValueState;
import org.apache.flink.api.common.typeutils.base.StringSerializer;
import org.apache.flink.runtime.state.KeyGroupedInternalPriorityQueue;
import org.apache.flink.runtime.state.KeyedStateBackend;
import org.apache.flink.runtime.state.internal.InternalMergingState;
import org.apache.flink.streaming.api.operators.TimerHeapInternalTimer;

/** Seeded operations on every kind of state, and all that they and a full read return. */
final class Script {
  private static final List<String> NAMESPACES = List.of("", "a", "ab", "b");
  private static final List<String> STATES =
      List.of("value", "list", "map", "reducing", "aggregating");

  private final KeyedStateBackend<String> backend;
  private final List<String> keys;
  private final Random random;
  private final KeyGroupedInternalPriorityQueue<TimerHeapInternalTimer<String, String>> timers;
  private final List<Object> answers = new ArrayList<>();
  private final StateTtlConfig ttl;
  private String namespace = "";

  /** Without {@code timers}, which a worker has not, the script registers none. */
  Script(
      KeyedStateBackend<String> backend,
      List<String> keys,
      long seed,
      StateTtlConfig ttl,
      KeyGroupedInternalPriorityQueue<TimerHeapInternalTimer<String, String>> timers) {
    this.backend = backend;
    this.keys = keys;
    this.random = new Random(seed);
    this.timers = timers;
    this.ttl = ttl;
  }

  /** Some keys are prefixes of others, and some run on into a namespace. */
  Script(Task task, long seed) {
    this(
        task.backend,
        List.of("", "a", "aa", "ab", "b", "ü".repeat(300)),
        seed,
        StateTtlConfig.DISABLED,
        States.timers(task.backend));
  }

  /** Returns what the operations read on their way. */
  List<Object> run(int steps) throws Exception {
    for (int i = 0; i < steps; i++) {
      String key = pick(keys);
      backend.setCurrentKey(key);
      namespace = pick(NAMESPACES);
      switch (random.nextInt(timers == null ? 4 : 5)) {
        case 0 -> changeValue();
        case 1 -> changeList();
        case 2 -> changeMap();
        case 3 -> changeAggregates();
        default -> changeTimer(key);
      }
    }
    return answers;
  }

  /** Returns everything that the keys hold, in an order that no backend has a say in. */
  List<Object> contents() throws Exception {
    List<Object> contents = new ArrayList<>();
    for (String key : keys) {
      backend.setCurrentKey(key);
      for (String each : NAMESPACES) {
        namespace = each;
        contents.add(state(States.value()).value());
        contents.add(States.elements(state(States.list()).get()));
        contents.add(new TreeMap<>(States.entries(state(States.map()))));
        contents.add(state(States.reducing()).get());
        contents.add(state(States.aggregating()).get());
      }
    }
    return contents;
  }

  /** Returns the keys that each state lists for each namespace, and that all list together. */
  List<List<String>> listedKeys() {
    List<List<String>> listed = new ArrayList<>();
    for (String each : NAMESPACES) {
      for (String state : STATES) {
        try (Stream<String> found = backend.getKeys(state, each)) {
          listed.add(found.sorted().toList());
        }
      }
      try (Stream<String> found = backend.getKeys(STATES, each)) {
        listed.add(found.sorted().toList());
      }
    }
    return listed;
  }

  /** Fires all timers, checking that they come in time order. */
  Set<TimerHeapInternalTimer<String, String>> fireTimers() {
    var fired = States.drain(timers);
    assertThat(fired).extracting(TimerHeapInternalTimer::getTimestamp).isSorted();
    assertThat(fired).doesNotHaveDuplicates();
    return Set.copyOf(fired);
  }

  private void changeValue() throws Exception {
    ValueState<Long> value = state(States.value());
    answers.add(value.value());
    value.update(random.nextInt(4) == 0 ? null : random.nextLong());
  }

  private void changeList() throws Exception {
    ListState<Long> list = state(States.list());
    switch (random.nextInt(12)) {
      case 0 -> list.clear();
      case 1 -> list.update(batch());
      case 2, 3 -> list.addAll(batch());
      case 4 -> merge(list);
      case 5 -> answers.add(States.elements(list.get()).hashCode());
      default -> list.add(random.nextLong());
    }
  }

  private void changeMap() throws Exception {
    MapState<Integer, Long> map = state(States.map());
    int userKey = random.nextInt(400) - 200;
    switch (random.nextInt(12)) {
      case 0 -> map.clear();
      case 1 -> map.remove(userKey);
      case 2 -> answers.add(Arrays.asList(map.get(userKey), map.contains(userKey), map.isEmpty()));
      case 3 -> editWhileIterating(map);
      case 4 ->
          map.putAll(
              IntStream.range(userKey, 200).boxed().collect(Collectors.toMap(k -> k, k -> 0L)));
      default -> map.put(userKey, random.nextLong());
    }
  }

  private void editWhileIterating(MapState<Integer, Long> map) throws Exception {
    Map<Integer, Long> seen = new TreeMap<>();
    for (var entries = map.iterator(); entries.hasNext(); ) {
      Map.Entry<Integer, Long> entry = entries.next();
      assertThat(seen.put(entry.getKey(), entry.getValue())).isNull();
      if (entry.getKey() % 3 == 0) {
        entries.remove();
      } else if (entry.getKey() % 3 == 1 && !ttl.isEnabled()) {
        entry.setValue(entry.getValue() + 1);
      }
    }
    answers.add(seen.hashCode());
  }

  private void changeAggregates() throws Exception {
    AppendingState<Long, ?> state =
        random.nextBoolean() ? state(States.reducing()) : state(States.aggregating());
    answers.add(state.get());
    switch (random.nextInt(6)) {
      case 0 -> state.clear();
      case 1 -> merge(state);
      default -> state.add(random.nextLong());
    }
  }

  private void changeTimer(String key) {
    var timer = new TimerHeapInternalTimer<>(random.nextInt(20) - 10L, key, namespace);
    if (random.nextInt(3) == 0) {
      timers.remove(timer);
    } else {
      timers.add(timer);
    }
  }

  @SuppressWarnings("unchecked")
  private void merge(State state) throws Exception {
    List<String> sources =
        NAMESPACES.stream().filter(n -> !n.equals(namespace) && random.nextBoolean()).toList();
    ((InternalMergingState<String, String, ?, ?, ?>) state).mergeNamespaces(namespace, sources);
  }

  /** Sizes on both sides of each limit of a chunk. */
  private List<Long> batch() {
    return random.longs(pick(List.of(0, 1, 2, 28, 29, 200, 1820, 1821, 4000))).boxed().toList();
  }

  private <T> T pick(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  private <S extends State> S state(StateDescriptor<S, ?> descriptor) throws Exception {
    if (ttl.isEnabled()) {
      descriptor.enableTimeToLive(ttl);
    }
    return backend.getPartitionedState(namespace, StringSerializer.INSTANCE, descriptor);
  }
}
