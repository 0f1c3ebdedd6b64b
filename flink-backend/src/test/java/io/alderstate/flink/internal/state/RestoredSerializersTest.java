package io.alderstate.flink.internal.state;

import static io.alderstate.flink.internal.state.HandWrittenSerializer.NEWEST_OFFSET;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.alderstate.flink.internal.state.HandWrittenSerializer.Flaw;
import io.alderstate.flink.testing.Backends;
import io.alderstate.flink.testing.JobJar;
import io.alderstate.flink.testing.States;
import io.alderstate.flink.testing.Storage;
import io.alderstate.flink.testing.Task;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.apache.flink.api.common.serialization.SerializerConfigImpl;
import org.apache.flink.api.common.state.ListStateDescriptor;
import org.apache.flink.api.common.state.MapStateDescriptor;
import org.apache.flink.api.common.state.StateTtlConfig;
import org.apache.flink.api.common.state.ValueStateDescriptor;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.api.common.typeutils.base.StringSerializer;
import org.apache.flink.api.java.typeutils.runtime.kryo.KryoSerializer;
import org.apache.flink.runtime.state.KeyedStateHandle;
import org.apache.flink.streaming.api.operators.TimerHeapInternalTimer;
import org.apache.flink.streaming.api.operators.TimerSerializer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Serializer snapshots that were read from a checkpoint are merged, and written again. */
class RestoredSerializersTest {
  private static final int KEYS = 40;
  private static final int OLD_OFFSET = 7;
  private static final StateTtlConfig TTL = StateTtlConfig.newBuilder(Duration.ofDays(1)).build();

  private interface Work {
    void run(Task task, int index, List<Integer> keys) throws Exception;
  }

  private static final Work IDLE = (task, index, keys) -> {};

  private static JobJar original;
  private static Map<String, JobJar> changed;

  private final ClassLoader contextLoader = Thread.currentThread().getContextClassLoader();
  private Storage storage;
  private long checkpointId;
  private boolean canonical;

  @BeforeAll
  static void compile(@TempDir Path directory) throws IOException {
    original = shapes(directory, "public int color; public int id;", "public int radius, weight;");
    changed =
        Map.of(
            "Shape loses a field",
            shapes(directory, "public int id;", "public int radius, weight;"),
            "Circle loses a field",
            shapes(directory, "public int color; public int id;", "public int weight;"));
  }

  private static JobJar shapes(Path directory, String shape, String circle) throws IOException {
    return new JobJar(
        directory,
        Map.of(
            "Shape",
            "{" + shape + "}",
            "Circle",
            "extends Shape {" + circle + "}",
            "Square",
            "extends Shape { public long side; }",
            "Drawing",
            "{ public Shape shape; }"));
  }

  @BeforeEach
  void open(@TempDir Path directory) throws IOException {
    storage = new Storage(directory);
  }

  @AfterEach
  void resetThread() {
    Thread.currentThread().setContextClassLoader(contextLoader);
  }

  @ParameterizedTest
  @CsvSource({
    "Shape loses a field,  Circle, Shape,  1, false",
    "Shape loses a field,  Shape,  Circle, 1, true",
    "Shape loses a field,  Shape,  Circle, 3, false",
    "Shape loses a field,  Circle, Square, 1, false",
    "Shape loses a field,  Circle, Square, 3, true",
    "Circle loses a field, Shape,  Circle, 1, false",
    "Circle loses a field, Square, Circle, 3, false"
  })
  void tasksThatMetDifferentSubclassesAreRescaledAfterAFieldIsRemoved(
      String change, String inFirst, String inSecond, int parallelism, boolean canonical)
      throws Exception {
    this.canonical = canonical;
    String[] classOfKey = new String[KEYS];
    List<KeyedStateHandle> saved =
        run(
            tasksOf(original),
            2,
            List.of(),
            (task, index, keys) -> {
              for (int key : keys) {
                classOfKey[key] = index == 0 ? inFirst : inSecond;
                writeShape(task, original, key, classOfKey[key]);
              }
            });
    JobJar next = changed.get(change);
    Work check =
        (task, index, keys) -> {
          for (int key : keys) {
            assertShape(task, next, key, classOfKey[key]);
          }
        };
    run(tasksOf(next), 1, run(tasksOf(next), parallelism, saved, check), check);
    run(tasksOf(next), 2, run(tasksOf(next), parallelism, saved, IDLE), check);
  }

  @Test
  void oneSubclassStoredWithDifferentFieldsIsRefusedAndNotMisread() throws Exception {
    List<KeyedStateHandle> saved =
        run(
            tasksOf(original),
            2,
            List.of(),
            (task, index, keys) ->
                writeShape(task, original, keys.get(0), index == 0 ? "Circle" : "Shape"));
    JobJar next = changed.get("Circle loses a field");
    List<KeyedStateHandle> mixed =
        run(
            tasksOf(next),
            2,
            saved,
            (task, index, keys) -> writeShape(task, next, keys.get(0), "Circle"));

    assertThatThrownBy(() -> run(tasksOf(next), 1, mixed, IDLE))
        .hasMessageContainingAll("different formats", "fields of Circle", "State Processor API");
    run(
        tasksOf(next),
        2,
        mixed,
        (task, index, keys) -> assertShape(task, next, keys.get(0), "Circle"));
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1})
  void kryoRegistrationThatOnlyOneTaskHasAddedIsKept(int busy) throws Exception {
    var more = kryo(Counter.class, BitSet.class);
    List<KeyedStateHandle> saved =
        run(Task::onAlder, 2, List.of(), writeCounters(kryo(BitSet.class)));
    saved =
        run(
            Task::onAlder,
            2,
            saved,
            (task, index, keys) ->
                (index == busy ? writeCounters(more) : IDLE).run(task, index, keys));
    run(
        Task::onAlder,
        1,
        saved,
        (task, index, keys) -> {
          for (int key : keys) {
            assertThat(task.key(key).state(kryo(BitSet.class)).value())
                .usingRecursiveComparison()
                .isEqualTo(counter(key));
          }
        });
  }

  @Test
  void kryoClassesThatTwoTasksNumberDifferentlyAreRefusedAndNotMisread() throws Exception {
    var states = List.of(kryo(Counter.class, BitSet.class), kryo(BitSet.class, Counter.class));
    List<KeyedStateHandle> saved =
        run(Task::onAlder, 2, List.of(), (task, index, keys) -> task.state(states.get(index)));
    assertThatThrownBy(() -> run(Task::onAlder, 1, saved, IDLE))
        .hasMessageContainingAll("\"kryo\"", "different formats", "KryoSerializerSnapshot");
  }

  @Test
  void subclassesThatTwoTasksNumberDifferentlyAreRefusedAndNotMisread() throws Exception {
    List<KeyedStateHandle> saved =
        run(
            tasksOf(original),
            2,
            List.of(),
            (task, index, keys) -> {
              var config = new SerializerConfigImpl();
              config.registerPojoType(original.type(index == 0 ? "Circle" : "Square"));
              config.registerPojoType(original.type(index == 0 ? "Square" : "Circle"));
              var shapes = Types.POJO(original.type("Shape")).createSerializer(config);
              task.state(new ValueStateDescriptor<>("shape", shapes));
            });
    assertThatThrownBy(() -> run(tasksOf(original), 1, saved, IDLE))
        .hasMessageContainingAll("\"shape\"", "number the registered subclasses of Shape");
  }

  @ParameterizedTest
  @CsvSource({"0, false", "0, true", "1, false", "1, true"})
  void enumConstantThatOnlyOneTaskHasAddedKeepsItsNumber(
      int busy, boolean mergedByThird, @TempDir Path directory) throws Exception {
    JobJar first = colors(directory, "RED");
    JobJar second = colors(directory, "RED, GREEN");
    JobJar third = colors(directory, "RED, BLUE, GREEN");
    List<KeyedStateHandle> saved = run(tasksOf(first), 2, List.of(), writeColor(first, "RED"));
    saved =
        run(
            tasksOf(second),
            2,
            saved,
            (task, index, keys) ->
                (index == busy ? writeColor(second, "GREEN") : IDLE).run(task, index, keys));
    saved = run(tasksOf(mergedByThird ? third : second), 1, saved, IDLE);
    run(
        tasksOf(third),
        2,
        saved,
        (task, index, keys) ->
            assertThat(task.key(keys.get(0)).state(color(third)).value())
                .hasToString(index == busy ? "GREEN" : "RED"));
  }

  @Test
  void enumConstantsThatTwoTasksNumberDifferentlyAreRefusedAndNotMisread(@TempDir Path directory)
      throws Exception {
    JobJar before = colors(directory, "RED");
    JobJar after = colors(directory, "GREEN, RED");
    List<KeyedStateHandle> saved =
        run(
            tasksOf(before),
            2,
            List.of(),
            (task, index, keys) ->
                (index == 0 ? writeColor(before, "RED") : writeCounters(kryo()))
                    .run(task, index, keys));
    List<KeyedStateHandle> mixed = run(tasksOf(after), 2, saved, writeColor(after, "RED"));

    assertThatThrownBy(() -> run(tasksOf(after), 1, mixed, IDLE))
        .hasMessageContainingAll("\"color\"", "number the constants of Colors$Color differently");
  }

  /** Flink wraps the serializer of a map's values when it reconfigures that of its keys. */
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void mapIsRescaledAfterTheSerializerOfItsKeysWasReconfigured(boolean bothUseIt) throws Exception {
    var before = shapesBy(kryo(BitSet.class).getSerializer());
    var after = shapesBy(kryo(Counter.class, BitSet.class).getSerializer());
    String[] classOfKey = new String[KEYS];
    List<KeyedStateHandle> saved =
        run(tasksOf(original), 2, List.of(), (task, index, keys) -> task.state(before));
    saved =
        run(
            tasksOf(original),
            2,
            saved,
            (task, index, keys) -> {
              if (index == 0 || bothUseIt) {
                int key = keys.get(0);
                classOfKey[key] = index == 0 ? "Circle" : "Square";
                task.key(key).state(after).put("a", shape(original, key, classOfKey[key]));
              }
            });
    run(
        tasksOf(original),
        1,
        saved,
        (task, index, keys) -> {
          for (int key : keys) {
            assertThat(task.key(key).state(after).get("a"))
                .usingRecursiveComparison()
                .isEqualTo(classOfKey[key] == null ? null : shape(original, key, classOfKey[key]));
          }
        });
  }

  @ParameterizedTest
  @CsvSource({
    "alder,   THROWS,      false",
    "alder,   THROWS,      true",
    "alder,   WRITES_ZERO, false",
    "alder,   WRITES_ZERO, true",
    "rocksdb, THROWS,      true",
    "rocksdb, WRITES_ZERO, true"
  })
  void handWrittenSnapshotSurvivesRescalingAndSavingBeforeItsStateIsUsed(
      String backend, Flaw flaw, boolean canonical) throws Exception {
    this.canonical = canonical;
    var factory = Backends.named(backend);
    Supplier<Task.Builder> tasks = () -> Task.on(factory);
    var numbers = new HandWrittenSerializer(flaw, OLD_OFFSET);
    List<KeyedStateHandle> saved = run(tasks, 2, List.of(), writeNumbers(numbers));
    for (int parallelism : new int[] {2, 3, 1}) {
      saved = run(tasks, parallelism, saved, IDLE);
    }
    run(
        tasks,
        1,
        saved,
        (task, index, keys) -> {
          assertNumbers(new HandWrittenSerializer(flaw, NEWEST_OFFSET)).run(task, index, keys);
          assertThat(task.backend.create("timers", timersIn(numbers)).peek().getNamespace())
              .isZero();
        });
  }

  @Test
  void handWrittenSnapshotLeavesItsNeighbourInTheFormatThatWasStored() throws Exception {
    var keys = new HandWrittenSerializer(Flaw.THROWS, OLD_OFFSET);
    KeyedStateHandle saved;
    try (Task task = Task.onAlder().open()) {
      task.key("a")
          .state(new MapStateDescriptor<>("map", keys, EvolvingSerializer.OLD))
          .put(1L, 2L);
      saved = storage.checkpoint(task, 1);
    }
    try (Task task = Task.onAlder().restore(run(Task::onAlder, 1, List.of(saved), IDLE))) {
      var map = task.key("a").state(new MapStateDescriptor<>("map", keys, EvolvingSerializer.NEW));
      assertThat(States.entries(map)).isEqualTo(Map.of(1L, 2L));
    }
  }

  @Test
  void formatThatNoSnapshotCanDescribeIsMigratedButNeverSavedUnderAnother() throws Exception {
    Supplier<Task.Builder> tasks = Task::onAlder;
    var old = new HandWrittenSerializer(Flaw.THROWS_AND_UPGRADES, OLD_OFFSET);
    var newest = new HandWrittenSerializer(Flaw.THROWS_AND_UPGRADES, NEWEST_OFFSET);
    List<KeyedStateHandle> saved =
        run(
            tasks,
            2,
            List.of(),
            (task, index, keys) -> task.key(keys.get(0)).state(value(old)).update(5L));

    assertThatThrownBy(() -> run(tasks, 2, saved, IDLE))
        .hasMessageContainingAll("\"value\"", "HandWrittenSerializer$Snapshot", "in open()");
    run(
        tasks,
        1,
        saved,
        (task, index, keys) -> {
          List<Long> values = new ArrayList<>();
          task.backend.applyToAllKeys(
              Task.NAMESPACE,
              StringSerializer.INSTANCE,
              value(newest),
              (key, state) -> values.add(state.value()));
          assertThat(values).containsExactly(5L, 5L);
        });
  }

  /** Runs each task of a job in turn, and returns what they save at the end. */
  private List<KeyedStateHandle> run(
      Supplier<Task.Builder> tasks, int parallelism, List<KeyedStateHandle> from, Work work)
      throws Exception {
    List<KeyedStateHandle> saved = new ArrayList<>();
    for (int index = 0; index < parallelism; index++) {
      try (Task task = tasks.get().subtask(index, parallelism).restore(from)) {
        List<Integer> keys = new ArrayList<>();
        for (int key = 0; key < KEYS; key++) {
          if (task.owns(key, Task.KEY_GROUPS)) {
            keys.add(key);
          }
        }
        work.run(task, index, keys);
        saved.add(
            canonical
                ? storage.canonicalSavepoint(task)
                : storage.checkpoint(task, ++checkpointId));
      }
    }
    return saved;
  }

  private static Supplier<Task.Builder> tasksOf(JobJar job) {
    return () -> job.runs(Task.onAlder());
  }

  private static Object shape(JobJar job, int key, String type) throws Exception {
    return job.create(
        type,
        Map.of("color", -1, "id", key, "radius", 2 * key, "weight", 3 * key, "side", 4L * key));
  }

  /** Stores a shape as a value, with TTL in a list, in a map, and in a field of another POJO. */
  private static void writeShape(Task task, JobJar job, int key, String type) throws Exception {
    Object shape = shape(job, key, type);
    task.key(key).state(pojo(job, "Shape")).update(shape);
    task.state(shapeList(job)).update(List.of(shape, shape));
    task.state(shapeMap(job)).put(1, shape);
    task.state(pojo(job, "Drawing")).update(job.create("Drawing", Map.of("shape", shape)));
  }

  private static void assertShape(Task task, JobJar job, int key, String type) throws Exception {
    Object shape = shape(job, key, type);
    List<Object> found =
        new ArrayList<>(States.elements(task.key(key).state(shapeList(job)).get()));
    found.add(task.state(pojo(job, "Shape")).value());
    found.add(task.state(shapeMap(job)).get(1));
    found.add(job.type("Drawing").getField("shape").get(task.state(pojo(job, "Drawing")).value()));
    assertThat(found)
        .hasSize(5)
        .allSatisfy(
            one ->
                assertThat(one).hasSameClassAs(shape).usingRecursiveComparison().isEqualTo(shape));
  }

  private static ValueStateDescriptor<Object> pojo(JobJar job, String type) throws Exception {
    return new ValueStateDescriptor<>(type, Types.POJO(job.type(type)));
  }

  private static ListStateDescriptor<Object> shapeList(JobJar job) throws Exception {
    return States.with(TTL, new ListStateDescriptor<>("list", Types.POJO(job.type("Shape"))));
  }

  private static MapStateDescriptor<Integer, Object> shapeMap(JobJar job) throws Exception {
    return new MapStateDescriptor<>("map", Types.INT, Types.POJO(job.type("Shape")));
  }

  private static MapStateDescriptor<Object, Object> shapesBy(TypeSerializer<Object> keys)
      throws Exception {
    var shapes = Types.POJO(original.type("Shape")).createSerializer(new SerializerConfigImpl());
    return new MapStateDescriptor<>("map", keys, shapes);
  }

  private static JobJar colors(Path directory, String constants) throws IOException {
    return new JobJar(directory, Map.of("Colors", "{ public enum Color {" + constants + "} }"));
  }

  private static ValueStateDescriptor<Object> color(JobJar job) throws Exception {
    return new ValueStateDescriptor<>("color", job.type("Colors$Color"));
  }

  private static Work writeColor(JobJar job, String name) {
    return (task, index, keys) ->
        task.key(keys.get(0))
            .state(color(job))
            .update(job.type("Colors$Color").getField(name).get(null));
  }

  private static ValueStateDescriptor<Object> kryo(Class<?>... registered) {
    var config = new SerializerConfigImpl();
    List.of(registered).forEach(config::registerKryoType);
    return new ValueStateDescriptor<>("kryo", new KryoSerializer<>(Object.class, config));
  }

  private static Work writeCounters(ValueStateDescriptor<Object> state) {
    return (task, index, keys) -> {
      for (int key : keys) {
        task.key(key).state(state).update(counter(key));
      }
    };
  }

  private static Work writeNumbers(TypeSerializer<Long> numbers) {
    return (task, index, keys) -> {
      var timers = task.backend.create("timers", timersIn(numbers));
      for (long key : keys) {
        task.key(key).state(value(numbers)).update(key);
        task.state(list(numbers)).add(key);
        timers.add(new TimerHeapInternalTimer<>(key, String.valueOf(key), key));
      }
    };
  }

  private static Work assertNumbers(TypeSerializer<Long> numbers) {
    return (task, index, keys) -> {
      for (long key : keys) {
        assertThat(task.key(key).state(value(numbers)).value()).isEqualTo(key);
        assertThat(task.state(list(numbers)).get()).containsExactly(key);
      }
    };
  }

  private static ValueStateDescriptor<Long> value(TypeSerializer<Long> numbers) {
    return new ValueStateDescriptor<>("value", numbers);
  }

  private static ListStateDescriptor<Long> list(TypeSerializer<Long> numbers) {
    return new ListStateDescriptor<>("list", numbers);
  }

  private static TimerSerializer<String, Long> timersIn(TypeSerializer<Long> namespaces) {
    return new TimerSerializer<>(StringSerializer.INSTANCE, namespaces);
  }

  private static Counter counter(int count) {
    Counter counter = new Counter();
    counter.count = count;
    return counter;
  }

  public static final class Counter {
    public int count;
  }
}
