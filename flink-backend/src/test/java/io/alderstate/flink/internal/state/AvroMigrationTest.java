package io.alderstate.flink.internal.state;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.alderstate.flink.testing.Backends;
import io.alderstate.flink.testing.JobJar;
import io.alderstate.flink.testing.States;
import io.alderstate.flink.testing.Storage;
import io.alderstate.flink.testing.Task;
import io.alderstate.flink.testing.ThisFlink;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.apache.avro.SchemaBuilder;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.generic.GenericRecordBuilder;
import org.apache.flink.api.common.state.ListStateDescriptor;
import org.apache.flink.api.common.state.MapStateDescriptor;
import org.apache.flink.api.common.state.StateDescriptor;
import org.apache.flink.api.common.state.StateTtlConfig;
import org.apache.flink.api.common.state.ValueStateDescriptor;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.api.java.tuple.Tuple2;
import org.apache.flink.formats.avro.typeutils.AvroSerializer;
import org.apache.flink.formats.avro.typeutils.GenericRecordAvroTypeInfo;
import org.apache.flink.runtime.state.KeyedStateHandle;
import org.apache.flink.types.Row;
import org.apache.flink.util.StateMigrationException;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Changes of schema with the real {@code flink-avro}. */
class AvroMigrationTest {
  private static final StateTtlConfig TTL = StateTtlConfig.newBuilder(Duration.ofDays(1)).build();
  private static final Schema A_B = fields().requiredInt("a").requiredInt("b").endRecord();
  private static final Schema B = fields().requiredInt("b").endRecord();
  private static final GenericRecord OLD = record(A_B, Map.of("a", 1, "b", 2));
  private static final GenericRecord NEW = record(B, Map.of("b", 2));

  @TempDir Path directory;
  private Storage storage;

  @BeforeEach
  void open() throws IOException {
    storage = new Storage(directory);
  }

  /** When RocksDB reads 2 too, Flink has fixed FLINK-38023, and Alder's own reader can go. */
  @ParameterizedTest
  @CsvSource({"alder, 2", "rocksdb, 1"})
  void droppingTheFirstFieldLeavesTheSecondItsValue(String backend, int read) throws Exception {
    try (Task task = Task.on(Backends.named(backend)).restore(save(backend, OLD))) {
      assertThat(task.key(1).state(value(B)).value().get("b")).isEqualTo(read);
    }
  }

  static Stream<Arguments> changes() {
    Schema swapped = fields().requiredInt("b").requiredInt("a").endRecord();
    Schema added = fields().nullableInt("c", 3).requiredInt("a").requiredInt("b").endRecord();
    Schema widened = fields().requiredLong("a").requiredDouble("b").endRecord();
    Schema renamed = fields().name("z").aliases("b").type().intType().noDefault().endRecord();
    return Stream.of(
        Arguments.of(OLD, record(swapped, Map.of("a", 1, "b", 2))),
        Arguments.of(OLD, record(added, Map.of("a", 1, "b", 2, "c", 3))),
        Arguments.of(OLD, record(widened, Map.of("a", 1L, "b", 2.0))),
        Arguments.of(OLD, record(renamed, Map.of("z", 2))),
        Arguments.of(
            record(
                outer()
                    .requiredString("text")
                    .name("all")
                    .type()
                    .array()
                    .items(A_B)
                    .noDefault()
                    .name("inner")
                    .type(A_B)
                    .noDefault()
                    .endRecord(),
                Map.of("text", "dropped", "all", List.of(OLD, OLD), "inner", OLD)),
            record(outer().name("inner").type(B).noDefault().endRecord(), Map.of("inner", NEW))));
  }

  @ParameterizedTest
  @MethodSource("changes")
  void fieldsAreMatchedByAvrosRules(GenericRecord before, GenericRecord after) throws Exception {
    try (Task task = Task.onAlder().restore(save("alder", before))) {
      assertThat(task.key(1).state(value(after.getSchema())).value()).isEqualTo(after);
    }
  }

  @Test
  void newFieldWithoutADefaultIsRefusedAndNothingIsLost() throws Exception {
    try (Task task = Task.onAlder().restore(save("rocksdb", NEW))) {
      assertThatThrownBy(() -> task.state(value(A_B))).isInstanceOf(StateMigrationException.class);
      assertThat(task.key(1).state(value(B)).value()).isEqualTo(NEW);
    }
  }

  @ParameterizedTest
  @CsvSource({"false, false", "true, true", "false, true", "true, false"})
  void recordsAreMigratedWhereverTheyAreNested(boolean ttlBefore, boolean ttlAfter)
      throws Exception {
    assumeTrue(ThisFlink.SWITCHES_TTL || ttlBefore == ttlAfter);
    KeyedStateHandle saved;
    try (Task task = Task.onAlder().open()) {
      Holder holder = new Holder();
      holder.record = OLD;
      task.key(1).state(expiring(ttlBefore, value(A_B))).update(OLD);
      task.state(expiring(ttlBefore, list(A_B))).addAll(List.of(OLD, OLD));
      task.state(expiring(ttlBefore, map(A_B))).put(1, OLD);
      task.state(expiring(ttlBefore, nested(A_B))).update(Tuple2.of(Row.of(List.of(OLD)), holder));
      saved = storage.checkpoint(task, 1);
    }
    try (Task idle = Task.onAlder().restore(saved)) {
      saved = storage.checkpoint(idle, 2);
    }
    for (int id = 3; id <= 4; id++) {
      try (Task task = Task.onAlder().restore(saved)) {
        assertThat(task.key(1).state(expiring(ttlAfter, value(B))).value()).isEqualTo(NEW);
        assertThat(task.state(expiring(ttlAfter, list(B))).get()).containsExactly(NEW, NEW);
        assertThat(task.state(expiring(ttlAfter, map(B))).get(1)).isEqualTo(NEW);
        Tuple2<Row, Holder> pair = task.state(expiring(ttlAfter, nested(B))).value();
        assertThat(pair.f0.getField(0)).isEqualTo(List.of(NEW));
        assertThat(pair.f1.record).isEqualTo(NEW);
        saved = storage.checkpoint(task, id);
      }
    }
  }

  @Test
  void classThatLostAFieldIsMigratedAlsoAfterACheckpointInItsOldFormat() throws Exception {
    JobJar before = new JobJar(directory, Map.of("Pair", "{ public int a, b; }"));
    JobJar after = new JobJar(directory, Map.of("Pair", "{ public int b; }"));
    Map<String, Integer> fields = Map.of("a", 1, "b", 2);
    ClassLoader contextLoader = Thread.currentThread().getContextClassLoader();
    try {
      KeyedStateHandle saved;
      try (Task task = before.runs(Task.onAlder()).open()) {
        task.key(1).state(pair(before)).update(before.create("Pair", fields));
        saved = storage.checkpoint(task, 1);
      }
      try (Task idle = after.runs(Task.onAlder()).restore(saved)) {
        saved = storage.checkpoint(idle, 2);
      }
      try (Task task = after.runs(Task.onAlder()).restore(saved)) {
        assertThat(task.key(1).state(pair(after)).value()).hasFieldOrPropertyWithValue("b", 2);
      }
    } finally {
      Thread.currentThread().setContextClassLoader(contextLoader);
    }
  }

  @Test
  void recordIsMigratedWithTheRelocatedAvroOfTheSqlJar() throws Exception {
    ClassLoader job = new RelocatedAvro();
    Class<?> records = job.loadClass(RelocatedAvro.AVRO + "generic.GenericData$Record");
    Class<?> schemas = job.loadClass(RelocatedAvro.AVRO + "Schema");
    Object record = records.getConstructor(schemas).newInstance(schemaIn(job, A_B));
    records.getMethod("put", String.class, Object.class).invoke(record, "a", 1);
    records.getMethod("put", String.class, Object.class).invoke(record, "b", 2);
    KeyedStateHandle saved;
    try (Task task = Task.onAlder().userCode(job).open()) {
      task.key(1).state(valueIn(job, A_B)).update(record);
      saved = storage.checkpoint(task, 1);
    }
    try (Task task = Task.onAlder().userCode(job).restore(saved)) {
      assertThat(task.key(1).state(valueIn(job, B)).value()).hasToString(NEW.toString());
    }
  }

  private static Object schemaIn(ClassLoader job, Schema schema) throws Exception {
    Class<?> parser = job.loadClass(RelocatedAvro.AVRO + "Schema$Parser");
    return parser
        .getMethod("parse", String.class)
        .invoke(parser.getConstructor().newInstance(), schema.toString());
  }

  @SuppressWarnings("unchecked")
  private static ValueStateDescriptor<Object> valueIn(ClassLoader job, Schema schema)
      throws Exception {
    Object type =
        job.loadClass(GenericRecordAvroTypeInfo.class.getName())
            .getConstructor(job.loadClass(RelocatedAvro.AVRO + "Schema"))
            .newInstance(schemaIn(job, schema));
    return new ValueStateDescriptor<>("value", (TypeInformation<Object>) type);
  }

  private KeyedStateHandle save(String backend, GenericRecord record) throws Exception {
    try (Task task = Task.on(Backends.named(backend)).open()) {
      task.key(1).state(value(record.getSchema())).update(record);
      return storage.canonicalSavepoint(task);
    }
  }

  private static SchemaBuilder.FieldAssembler<Schema> fields() {
    return SchemaBuilder.record("Pair").fields();
  }

  private static SchemaBuilder.FieldAssembler<Schema> outer() {
    return SchemaBuilder.record("Outer").fields();
  }

  private static GenericRecord record(Schema schema, Map<String, ?> fields) {
    GenericRecordBuilder record = new GenericRecordBuilder(schema);
    fields.forEach(record::set);
    return record.build();
  }

  private static <D extends StateDescriptor<?, ?>> D expiring(boolean ttl, D state) {
    return ttl ? States.with(TTL, state) : state;
  }

  private static ValueStateDescriptor<Object> pair(JobJar job) throws ClassNotFoundException {
    return new ValueStateDescriptor<>("pair", new AvroSerializer<>(job.type("Pair")));
  }

  private static ValueStateDescriptor<GenericRecord> value(Schema schema) {
    return new ValueStateDescriptor<>("value", new GenericRecordAvroTypeInfo(schema));
  }

  private static ListStateDescriptor<GenericRecord> list(Schema schema) {
    return new ListStateDescriptor<>("list", new GenericRecordAvroTypeInfo(schema));
  }

  private static MapStateDescriptor<Integer, GenericRecord> map(Schema schema) {
    return new MapStateDescriptor<>("map", Types.INT, new GenericRecordAvroTypeInfo(schema));
  }

  private static ValueStateDescriptor<Tuple2<Row, Holder>> nested(Schema schema) {
    TypeInformation<GenericRecord> records = new GenericRecordAvroTypeInfo(schema);
    return new ValueStateDescriptor<>(
        "nested",
        Types.<Tuple2<Row, Holder>>TUPLE(
            Types.ROW(Types.LIST(records)), Types.POJO(Holder.class, Map.of("record", records))));
  }

  public static final class Holder {
    public GenericRecord record;
  }
}
