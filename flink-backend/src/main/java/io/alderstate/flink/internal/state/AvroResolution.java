package io.alderstate.flink.internal.state;

import static io.alderstate.flink.internal.state.GenericRecordReader.avroClass;
import static io.alderstate.flink.internal.state.SerializerSnapshots.nested;
import static io.alderstate.flink.internal.state.SerializerSnapshots.withNested;

import io.alderstate.flink.internal.compat.TtlMigration;
import io.alderstate.flink.internal.state.PojoSnapshot.Part;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.flink.api.common.typeutils.TypeSerializerSnapshot;
import org.apache.flink.core.memory.DataInputDeserializer;
import org.apache.flink.runtime.state.ttl.TtlStateFactory.TtlSerializerSnapshot;
import org.apache.flink.util.StringUtils;

/**
 * Makes a migration match the fields of Avro's generic records by name.
 *
 * <p>Flink's restored serializer reads such a record in its old schema, and the new serializer
 * takes the fields by position (FLINK-38023). With one dropped or moved, values land in the wrong
 * field and nothing fails. So each is read by a {@link GenericRecordReader} instead.
 */
final class AvroResolution {
  private static final String AVRO_SNAPSHOT =
      "org.apache.flink.formats.avro.typeutils.AvroSerializerSnapshot";
  private static final int AVRO_SNAPSHOT_VERSION = 3;

  /** What the snapshot of an Avro serializer stores. */
  private record Avro(boolean isGeneric, String schema) {}

  private final SerializerSnapshots snapshots;

  AvroResolution(SerializerSnapshots snapshots) {
    this.snapshots = snapshots;
  }

  /**
   * Returns a snapshot whose serializer reads what {@code stored} describes, as objects that fit
   * {@code next}. That is {@code stored} itself unless it holds a generic record that has changed.
   */
  TypeSerializerSnapshot<?> reader(TypeSerializerSnapshot<?> stored, TypeSerializerSnapshot<?> next)
      throws IOException {
    if (isAvro(stored) && isAvro(next)) {
      Avro from = avro(stored);
      Avro to = avro(next);
      return (from.isGeneric() || to.isGeneric()) && !from.schema().equals(to.schema())
          ? new GenericRecordReader.Schemas(from.schema(), to.schema(), snapshots.userCode())
          : stored;
    }
    TypeSerializerSnapshot<?> wrapped = TtlMigration.unwrap(stored);
    if (wrapped != null) {
      TypeSerializerSnapshot<?> reader = reader(wrapped, next);
      return reader == wrapped ? stored : reader;
    }
    // TTL may be turned on or off at the same time. Its snapshot nests a timestamp and the value.
    boolean hadTtl = stored instanceof TtlSerializerSnapshot;
    if (hadTtl != (next instanceof TtlSerializerSnapshot)) {
      return hadTtl
          ? compositeReader(stored, List.of(nested(stored).get(0), next))
          : reader(stored, nested(next).get(1));
    }
    if (PojoSnapshot.isOne(stored) && PojoSnapshot.isOne(next)) {
      PojoSnapshot from = PojoSnapshot.of(stored, snapshots);
      PojoSnapshot to = PojoSnapshot.of(next, snapshots);
      PojoSnapshot reader =
          new PojoSnapshot(
              from.pojoClass(),
              readers(from.fields(), to.fields()),
              readers(from.registered(), to.registered()),
              from.unregistered());
      return reader.equals(from) ? stored : reader.toSnapshot(snapshots);
    }
    return compositeReader(stored, nested(next));
  }

  private TypeSerializerSnapshot<?> compositeReader(
      TypeSerializerSnapshot<?> stored, List<TypeSerializerSnapshot<?>> next) throws IOException {
    List<TypeSerializerSnapshot<?>> readers = new ArrayList<>(nested(stored));
    for (int i = 0; readers.size() == next.size() && i < readers.size(); i++) {
      readers.set(i, reader(readers.get(i), next.get(i)));
    }
    return readers.equals(nested(stored)) ? stored : withNested(stored, readers);
  }

  private Map<String, Part> readers(Map<String, Part> stored, Map<String, Part> next)
      throws IOException {
    Map<String, Part> readers = new LinkedHashMap<>(stored);
    for (Map.Entry<String, Part> entry : readers.entrySet()) {
      Part part = entry.getValue();
      Part successor = next.get(entry.getKey());
      if (successor != null) {
        entry.setValue(part.with(reader(part.snapshot(), successor.snapshot())));
      }
    }
    return readers;
  }

  private static boolean isAvro(TypeSerializerSnapshot<?> snapshot) {
    return snapshot.getClass().getName().equals(AVRO_SNAPSHOT);
  }

  private Avro avro(TypeSerializerSnapshot<?> snapshot) throws IOException {
    DataInputDeserializer in = new DataInputDeserializer(SerializerSnapshots.bytes(snapshot));
    in.readUTF();
    if (in.readInt() != AVRO_SNAPSHOT_VERSION) {
      throw new IOException("Alder does not know this flink-avro. Use the one of Flink's release.");
    }
    ClassLoader userCode = snapshots.userCode();
    try {
      Class<?> type = Class.forName(StringUtils.readString(in), false, userCode);
      return new Avro(
          avroClass("generic.GenericRecord", userCode).isAssignableFrom(type)
              && !avroClass("specific.SpecificRecord", userCode).isAssignableFrom(type),
          StringUtils.readString(in));
    } catch (ClassNotFoundException e) {
      throw new IOException("The job lacks " + e.getMessage() + ", which its Avro state needs.", e);
    }
  }
}
