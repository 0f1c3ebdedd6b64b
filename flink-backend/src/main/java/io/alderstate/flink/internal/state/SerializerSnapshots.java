package io.alderstate.flink.internal.state;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import org.apache.flink.api.common.typeutils.CompositeTypeSerializerSnapshot;
import org.apache.flink.api.common.typeutils.CompositeTypeSerializerUtil;
import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.api.common.typeutils.TypeSerializerSchemaCompatibility;
import org.apache.flink.api.common.typeutils.TypeSerializerSnapshot;
import org.apache.flink.core.memory.DataInputDeserializer;
import org.apache.flink.core.memory.DataOutputSerializer;

/** Writes serializer snapshots again that were read from a checkpoint or savepoint. */
final class SerializerSnapshots {
  /*
   * A state that the job has not declared yet is saved under a restored snapshot. There are two
   * to choose from, and either can be wrong:
   *
   *   the one that was read       Flink's own backends never write it, so a hand-written class
   *                               may have left unset what its writeSnapshot uses.
   *   one taken anew from its     That serializer may read the old format and describe the new one,
   *   restored serializer         as Avro's does for a generated class.
   *
   * The first is used if a trial shows that it survives writing and reading, else the second.
   */

  /**
   * A snapshot that can be written.
   *
   * @param exact false if it describes another format than the one that was read
   */
  record Writable(TypeSerializerSnapshot<?> snapshot, boolean exact) {}

  private final ClassLoader userCode;

  SerializerSnapshots(ClassLoader userCode) {
    this.userCode = userCode;
  }

  static boolean changesFormat(TypeSerializerSchemaCompatibility<?> compatibility) {
    return compatibility.isIncompatible() || compatibility.isCompatibleAfterMigration();
  }

  /** Returns the snapshots inside that of a list, tuple or the like; none for any other. */
  static List<TypeSerializerSnapshot<?>> nested(TypeSerializerSnapshot<?> snapshot) {
    return snapshot instanceof CompositeTypeSerializerSnapshot<?, ?> composite
        ? List.of(composite.getNestedSerializerSnapshots())
        : List.of();
  }

  /** Returns a copy of a composite snapshot with others inside it. */
  static TypeSerializerSnapshot<?> withNested(
      TypeSerializerSnapshot<?> composite, List<TypeSerializerSnapshot<?>> nested) {
    var copy = (CompositeTypeSerializerSnapshot<?, ?>) takenAnew(composite);
    CompositeTypeSerializerUtil.setNestedSerializersSnapshots(
        copy, nested.toArray(TypeSerializerSnapshot<?>[]::new));
    return copy;
  }

  /** Returns false only if the serializers that both restore can tell that they differ. */
  static boolean restoreAlike(TypeSerializerSnapshot<?> first, TypeSerializerSnapshot<?> second) {
    TypeSerializer<?> restored = first.restoreSerializer();
    return restored.equals(second.restoreSerializer())
        || !restored.equals(first.restoreSerializer());
  }

  ClassLoader userCode() {
    return userCode;
  }

  Writable writable(TypeSerializerSnapshot<?> read) {
    TypeSerializerSnapshot<?> anew;
    try {
      anew = takenAnew(read);
    } catch (RuntimeException | LinkageError e) {
      // The job has dropped the state, and classes that its serializer needs.
      return new Writable(read, true);
    }
    if (survivesWriting(read, anew)) {
      return new Writable(read, true);
    }
    if (!nested(read).isEmpty() && nested(read).size() == nested(anew).size()) {
      List<Writable> parts = nested(read).stream().map(this::writable).toList();
      return new Writable(
          withNested(
              read, parts.stream().<TypeSerializerSnapshot<?>>map(Writable::snapshot).toList()),
          parts.stream().allMatch(Writable::exact));
    }
    return new Writable(anew, !describesAnotherFormat(anew, read));
  }

  /** Returns the stored form of {@link #writable}. */
  byte[] write(TypeSerializerSnapshot<?> read) throws IOException {
    return bytes(writable(read).snapshot());
  }

  TypeSerializerSnapshot<?> read(byte[] stored) throws IOException {
    return TypeSerializerSnapshot.readVersionedSnapshot(
        new DataInputDeserializer(stored), userCode);
  }

  static byte[] bytes(TypeSerializerSnapshot<?> writable) throws IOException {
    DataOutputSerializer out = new DataOutputSerializer(256);
    TypeSerializerSnapshot.writeVersionedSnapshot(out, writable);
    return out.getCopyOfBuffer();
  }

  private static TypeSerializerSnapshot<?> takenAnew(TypeSerializerSnapshot<?> snapshot) {
    return snapshot.restoreSerializer().snapshotConfiguration();
  }

  private boolean survivesWriting(TypeSerializerSnapshot<?> read, TypeSerializerSnapshot<?> anew) {
    try {
      TypeSerializerSnapshot<?> again = read(bytes(read));
      return Arrays.equals(bytes(takenAnew(again)), bytes(anew)) && restoreAlike(read, again);
    } catch (IOException | RuntimeException e) {
      return false;
    }
  }

  @SuppressWarnings("unchecked") // One was made from the other.
  private <T> boolean describesAnotherFormat(
      TypeSerializerSnapshot<T> anew, TypeSerializerSnapshot<?> read) {
    try {
      // The second question rules out a class that asks for a migration at every restore.
      return changesFormat(anew.resolveSchemaCompatibility((TypeSerializerSnapshot<T>) read))
          && !changesFormat(
              anew.resolveSchemaCompatibility((TypeSerializerSnapshot<T>) read(bytes(anew))));
    } catch (IOException | RuntimeException e) {
      // That of a POJO which has lost a field cannot judge, but does describe the old format.
      return false;
    }
  }
}
