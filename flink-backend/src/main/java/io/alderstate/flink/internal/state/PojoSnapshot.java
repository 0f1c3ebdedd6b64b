package io.alderstate.flink.internal.state;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.LinkedHashMap;
import java.util.Map;
import org.apache.flink.api.common.typeutils.TypeSerializerSnapshot;
import org.apache.flink.api.java.typeutils.runtime.DataInputViewStream;
import org.apache.flink.api.java.typeutils.runtime.PojoSerializerSnapshot;
import org.apache.flink.core.memory.DataInputDeserializer;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputSerializer;
import org.apache.flink.util.LinkedOptionalMap;
import org.apache.flink.util.LinkedOptionalMapSerializer;
import org.jspecify.annotations.Nullable;

/**
 * The parts of a {@link PojoSerializerSnapshot}, which shows them only in its stored form. Each map
 * is by name, and in order.
 *
 * @param registered the subclasses that values name by their place here
 * @param unregistered the subclasses that the serializer has met, which values name in full
 */
record PojoSnapshot(
    String pojoClass,
    Map<String, Part> fields,
    Map<String, Part> registered,
    Map<String, Part> unregistered) {

  private static final int VERSION = 2;

  /**
   * A field or subclass.
   *
   * @param key as Flink stored it; null if the job no longer has that field or class
   */
  record Part(@Nullable ByteBuffer key, TypeSerializerSnapshot<?> snapshot) {
    Part with(TypeSerializerSnapshot<?> other) {
      return new Part(key, other);
    }
  }

  static boolean isOne(TypeSerializerSnapshot<?> snapshot) {
    return snapshot instanceof PojoSerializerSnapshot && snapshot.getCurrentVersion() == VERSION;
  }

  static PojoSnapshot of(TypeSerializerSnapshot<?> pojo, SerializerSnapshots snapshots)
      throws IOException {
    DataInputDeserializer in = new DataInputDeserializer(snapshots.write(pojo));
    in.readUTF(); // The snapshot's class and version.
    in.readInt();
    String pojoClass = in.readUTF();
    Map<String, Part> fields = new LinkedHashMap<>();
    // A removed field has its old name or a made-up one, depending on who saved it last.
    readParts(in, snapshots)
        .forEach(
            (name, field) ->
                fields.put(field.key() == null ? "removed-" + fields.size() : name, field));
    return new PojoSnapshot(pojoClass, fields, readParts(in, snapshots), readParts(in, snapshots));
  }

  TypeSerializerSnapshot<?> toSnapshot(SerializerSnapshots snapshots) throws IOException {
    DataOutputSerializer out = new DataOutputSerializer(256);
    out.writeUTF(PojoSerializerSnapshot.class.getName());
    out.writeInt(VERSION);
    out.writeUTF(pojoClass);
    writeParts(fields, out, snapshots);
    writeParts(registered, out, snapshots);
    writeParts(unregistered, out, snapshots);
    return snapshots.read(out.getCopyOfBuffer());
  }

  private static Map<String, Part> readParts(DataInputView in, SerializerSnapshots snapshots)
      throws IOException {
    Map<String, Part> parts = new LinkedHashMap<>();
    LinkedOptionalMapSerializer.<ByteBuffer, TypeSerializerSnapshot<?>>readOptionalMap(
            in,
            (key, name) -> ByteBuffer.wrap(new DataInputViewStream(key).readAllBytes()),
            (value, name) ->
                TypeSerializerSnapshot.readVersionedSnapshot(value, snapshots.userCode()))
        .forEach(
            (name, key, snapshot) ->
                parts.put(
                    name,
                    new Part(
                        key,
                        requireNonNull(
                            snapshot,
                            () -> "The serializer of " + name + " cannot be restored."))));
    return parts;
  }

  private static void writeParts(
      Map<String, Part> parts, DataOutputSerializer out, SerializerSnapshots snapshots)
      throws IOException {
    LinkedOptionalMap<ByteBuffer, TypeSerializerSnapshot<?>> map = new LinkedOptionalMap<>();
    parts.forEach((name, part) -> map.put(name, part.key(), part.snapshot()));
    LinkedOptionalMapSerializer.writeOptionalMap(
        out,
        map,
        (frame, key) -> frame.write(key.array(), key.arrayOffset(), key.remaining()),
        (frame, snapshot) -> frame.write(snapshots.write(snapshot)));
  }
}
