package io.alderstate.flink.internal.state;

import io.alderstate.flink.testing.States;
import io.alderstate.flink.testing.Task;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.flink.api.common.functions.AggregateFunction;
import org.apache.flink.api.common.functions.ReduceFunction;
import org.apache.flink.api.common.serialization.SerializerConfigImpl;
import org.apache.flink.api.common.state.AggregatingStateDescriptor;
import org.apache.flink.api.common.state.AppendingState;
import org.apache.flink.api.common.state.ListState;
import org.apache.flink.api.common.state.ListStateDescriptor;
import org.apache.flink.api.common.state.MapState;
import org.apache.flink.api.common.state.MapStateDescriptor;
import org.apache.flink.api.common.state.ReducingStateDescriptor;
import org.apache.flink.api.common.state.State;
import org.apache.flink.api.common.state.StateDescriptor;
import org.apache.flink.api.common.state.ValueState;
import org.apache.flink.api.common.state.ValueStateDescriptor;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.api.common.typeutils.base.StringValueSerializer;
import org.apache.flink.api.java.tuple.Tuple2;
import org.apache.flink.runtime.state.KeyedStateBackend;
import org.apache.flink.types.StringValue;

/**
 * Seeded calls of a careless job. In every kind of state it changes objects that it has read or
 * written, and may not write them again. It keeps none beyond the call.
 */
final class MutatingScript<T> {
  static final StringValueSerializer KEYS = StringValueSerializer.INSTANCE;

  private static final int KEY_COUNT = 12;
  private static final int NAMESPACE_COUNT = 2;

  /** A POJO. */
  public static class Account {
    public long total;
    public String last;
    public long[] recent = new long[2];
    public Tuple2<Integer, int[]> nested = Tuple2.of(0, new int[1]);
  }

  /** A mutable type. */
  record Kind<T>(
      String name,
      TypeInformation<T> type,
      Supplier<T> create,
      BiConsumer<T, Integer> change,
      Function<T, String> show) {
    @Override
    public String toString() {
      return name;
    }
  }

  /** One of each way in which the cache holds a value. */
  @SuppressWarnings("unchecked")
  static List<Kind<?>> kinds() {
    return List.of(
        new Kind<>(
            "POJO",
            Types.POJO(Account.class),
            Account::new,
            (account, n) -> {
              account.total += n;
              account.last = n % 3 == 0 ? null : "n" + n;
              account.recent[n % 2] += n;
              account.nested.f0 += n;
              account.nested.f1[0] += n;
            },
            a -> a.total + " " + a.last + Arrays.toString(a.recent) + a.nested),
        new Kind<HashSet<String>>(
            "Kryo set",
            Types.GENERIC((Class<HashSet<String>>) (Class<?>) HashSet.class),
            HashSet::new,
            (set, n) -> {
              if (!set.remove("n" + n % 9)) {
                set.add("n" + n % 9);
              }
            },
            set -> new TreeSet<>(set).toString()),
        new Kind<ArrayList<long[]>>(
            "Kryo list of arrays",
            Types.GENERIC((Class<ArrayList<long[]>>) (Class<?>) ArrayList.class),
            () -> new ArrayList<>(List.of(new long[1])),
            (list, n) -> list.get(0)[0] += n,
            list -> Arrays.toString(list.get(0))));
  }

  private final KeyedStateBackend<StringValue> backend;
  private final Kind<T> kind;
  private final Random random;
  private final boolean reusesKeys;
  private final StringValue[] reused = {new StringValue(), new StringValue(), new StringValue()};
  private final List<String> answers = new ArrayList<>();
  private final ValueStateDescriptor<T> value;
  private final ListStateDescriptor<T> list;
  private final MapStateDescriptor<StringValue, T> map;
  private final ReducingStateDescriptor<T> reducing;
  private final AggregatingStateDescriptor<T, T, T> aggregating;
  private int namespace;

  /** With {@code reusesKeys}, one object each serves as every key, namespace and map key. */
  @SuppressWarnings("unchecked")
  MutatingScript(Task task, Kind<T> kind, long seed, boolean reusesKeys) {
    this.backend = (KeyedStateBackend<StringValue>) (KeyedStateBackend<?>) task.backend;
    this.kind = kind;
    this.random = new Random(seed);
    this.reusesKeys = reusesKeys;
    TypeSerializer<T> serializer = kind.type().createSerializer(new SerializerConfigImpl());
    value = new ValueStateDescriptor<>("value", serializer);
    list = new ListStateDescriptor<>("list", serializer);
    map = new MapStateDescriptor<>("map", KEYS, serializer);
    reducing = new ReducingStateDescriptor<>("reducing", new InPlace<>(kind), serializer);
    aggregating = new AggregatingStateDescriptor<>("aggregating", new InPlace<>(kind), serializer);
  }

  /** Returns what the calls read. */
  List<String> run(int calls) throws Exception {
    answers.clear();
    for (int call = 0; call < calls; call++) {
      backend.setCurrentKey(text(0, random.nextInt(1 + random.nextInt(KEY_COUNT))));
      List<T> held = new ArrayList<>();
      for (int step = random.nextInt(5); step >= 0; step--) {
        namespace = random.nextInt(NAMESPACE_COUNT);
        switch (random.nextInt(5)) {
          case 0 -> useValue(held);
          case 1 -> useList(held);
          case 2 -> useMap(held);
          case 3 -> useAppending(state(reducing), held);
          default -> useAppending(state(aggregating), held);
        }
      }
      for (T object : held) {
        if (object != null && random.nextBoolean()) {
          kind.change().accept(object, random.nextInt(100));
        }
      }
    }
    return List.copyOf(answers);
  }

  List<String> contents() throws Exception {
    List<String> contents = new ArrayList<>();
    for (int key = 0; key < KEY_COUNT; key++) {
      backend.setCurrentKey(text(0, key));
      for (namespace = 0; namespace < NAMESPACE_COUNT; namespace++) {
        contents.add(show(state(value).value()));
        States.elements(state(list).get()).forEach(element -> contents.add(show(element)));
        new TreeMap<>(States.entries(state(map))).forEach((k, v) -> contents.add(k + show(v)));
        contents.add(show(state(reducing).get()));
        contents.add(show(state(aggregating).get()));
      }
    }
    return contents;
  }

  private void useValue(List<T> held) throws Exception {
    ValueState<T> state = state(value);
    switch (random.nextInt(10)) {
      case 0 -> state.clear();
      case 1 -> state.update(fresh(held));
      case 2, 3 -> state.update(changed(read(state.value(), held)));
      default -> read(state.value(), held);
    }
  }

  private void useList(List<T> held) throws Exception {
    ListState<T> state = state(list);
    switch (random.nextInt(12)) {
      case 0 -> state.clear();
      case 1 -> state.update(Arrays.asList(fresh(held), fresh(held)));
      case 2 -> state.addAll(Arrays.asList(fresh(held), fresh(held)));
      case 3, 4 -> States.elements(state.get()).forEach(element -> read(element, held));
      case 5 -> {
        Iterable<T> elements = state.get();
        if (elements != null && elements.iterator().hasNext()) {
          Iterator<T> iterator = elements.iterator();
          read(iterator.next(), held);
          iterator.remove();
        }
      }
      default -> state.add(fresh(held));
    }
  }

  private void useMap(List<T> held) throws Exception {
    MapState<StringValue, T> state = state(map);
    StringValue userKey = text(2, random.nextInt(4));
    switch (random.nextInt(14)) {
      case 0 -> state.clear();
      case 1 -> state.remove(userKey);
      case 2 -> answers.add(state.contains(userKey) + " " + state.isEmpty());
      case 3, 4 -> state.put(userKey, fresh(held));
      case 5, 6 -> state.put(userKey, changed(read(state.get(userKey), held)));
      case 7, 8 -> {
        Map<StringValue, Map.Entry<StringValue, T>> sorted = new TreeMap<>();
        state.entries().forEach(entry -> sorted.put(entry.getKey(), entry));
        for (Map.Entry<StringValue, T> entry : sorted.values()) {
          read(entry.getValue(), held);
          if (random.nextInt(4) == 0) {
            entry.setValue(fresh(held));
          }
        }
      }
      default -> read(state.get(userKey), held);
    }
  }

  private void useAppending(AppendingState<T, T> state, List<T> held) throws Exception {
    switch (random.nextInt(8)) {
      case 0 -> state.clear();
      case 1, 2, 3 -> read(state.get(), held);
      default -> state.add(fresh(held));
    }
  }

  private T read(T object, List<T> held) {
    answers.add(show(object));
    held.add(object);
    return object;
  }

  private T fresh(List<T> held) {
    T object = changed(null);
    held.add(object);
    return object;
  }

  private T changed(T object) {
    T changed = object == null ? kind.create().get() : object;
    kind.change().accept(changed, random.nextInt(100));
    return changed;
  }

  private String show(T object) {
    return object == null ? "none" : kind.show().apply(object);
  }

  private StringValue text(int use, int number) {
    StringValue text = reusesKeys ? reused[use] : new StringValue();
    text.setValue("k" + number);
    return text;
  }

  private <S extends State> S state(StateDescriptor<S, ?> descriptor) throws Exception {
    return backend.getPartitionedState(text(1, namespace), KEYS, descriptor);
  }

  /** Changes what it has, by what it is given. It is never serialized. */
  private record InPlace<T>(Kind<T> kind) implements ReduceFunction<T>, AggregateFunction<T, T, T> {
    @Override
    public T reduce(T held, T added) {
      kind.change().accept(held, kind.show().apply(added).hashCode() & 63);
      return held;
    }

    @Override
    public T createAccumulator() {
      return kind.create().get();
    }

    @Override
    public T add(T added, T held) {
      return reduce(held, added);
    }

    @Override
    public T getResult(T held) {
      return held;
    }

    @Override
    public T merge(T held, T added) {
      return reduce(held, added);
    }
  }
}
