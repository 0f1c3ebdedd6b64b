package io.alderstate.flink.internal.state;

import static io.alderstate.flink.internal.state.SerializerSnapshots.bytes;
import static io.alderstate.flink.internal.state.SerializerSnapshots.changesFormat;
import static io.alderstate.flink.internal.state.SerializerSnapshots.nested;
import static io.alderstate.flink.internal.state.SerializerSnapshots.restoreAlike;
import static io.alderstate.flink.internal.state.SerializerSnapshots.withNested;

import io.alderstate.flink.internal.compat.TtlMigration;
import io.alderstate.flink.internal.state.PojoSnapshot.Part;
import io.alderstate.flink.internal.state.SerializerSnapshots.Writable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.api.common.typeutils.TypeSerializerSchemaCompatibility;
import org.apache.flink.api.common.typeutils.TypeSerializerSnapshot;
import org.apache.flink.api.common.typeutils.base.EnumSerializer.EnumSerializerSnapshot;
import org.apache.flink.api.java.typeutils.runtime.kryo.KryoSerializer;
import org.apache.flink.core.memory.DataInputDeserializer;
import org.apache.flink.util.StateMigrationException;

/**
 * Finds one serializer snapshot for the bytes that two tasks wrote.
 *
 * <p>Tasks of one job need not save equal snapshots: a POJO's serializer records the unregistered
 * subclasses that it has met. Neither task's record need cover the other's, so they are united, at
 * any depth.
 */
final class SnapshotMerge {
  private final SerializerSnapshots snapshots;

  SnapshotMerge(SerializerSnapshots snapshots) {
    this.snapshots = snapshots;
  }

  /** Takes and returns snapshots that were read. Throws if no one snapshot fits. */
  TypeSerializerSnapshot<?> merge(TypeSerializerSnapshot<?> first, TypeSerializerSnapshot<?> second)
      throws IOException, StateMigrationException {
    Writable one = snapshots.writable(first);
    Writable other = snapshots.writable(second);
    boolean equal = Arrays.equals(bytes(one.snapshot()), bytes(other.snapshot()));
    if (!one.exact() || !other.exact()) {
      if (equal && one.exact() == other.exact() && restoreAlike(first, second)) {
        return first;
      }
      throw differ(first, second);
    }
    if (equal) {
      return first;
    }
    // Flink leaves this around a map's values if it reconfigures the keys. It adds no bytes.
    TypeSerializerSnapshot<?> inFirst = TtlMigration.unwrap(first);
    if (inFirst != null) {
      return merge(inFirst, second);
    }
    TypeSerializerSnapshot<?> inSecond = TtlMigration.unwrap(second);
    if (inSecond != null) {
      return merge(first, inSecond);
    }
    if (first instanceof EnumSerializerSnapshot && second instanceof EnumSerializerSnapshot) {
      return mergeEnums(first, second);
    }
    if (PojoSnapshot.isOne(first) && PojoSnapshot.isOne(second)) {
      return mergePojos(PojoSnapshot.of(first, snapshots), PojoSnapshot.of(second, snapshots));
    }
    if (differOnlyInside(first, second)) {
      List<TypeSerializerSnapshot<?>> merged = new ArrayList<>();
      for (int i = 0; i < nested(first).size(); i++) {
        merged.add(
            snapshots.writable(merge(nested(first).get(i), nested(second).get(i))).snapshot());
      }
      return snapshots.read(bytes(withNested(first, merged)));
    }
    if (reads(first, second)) {
      return first;
    }
    if (reads(second, first)) {
      return second;
    }
    throw differ(first, second);
  }

  private static boolean differOnlyInside(
      TypeSerializerSnapshot<?> first, TypeSerializerSnapshot<?> second) throws IOException {
    return !nested(first).isEmpty()
        && nested(first).size() == nested(second).size()
        && Arrays.equals(bytes(withNested(first, List.of())), bytes(withNested(second, List.of())));
  }

  private TypeSerializerSnapshot<?> mergePojos(PojoSnapshot first, PojoSnapshot second)
      throws IOException, StateMigrationException {
    if (!first.pojoClass().equals(second.pojoClass())
        || !List.copyOf(first.fields().keySet()).equals(List.copyOf(second.fields().keySet()))) {
      throw new StateMigrationException(
          "They stored different fields of " + first.pojoClass() + ".");
    }
    if (!startAlike(first.registered().keySet(), second.registered().keySet())) {
      throw new StateMigrationException(
          "They number the registered subclasses of " + first.pojoClass() + " differently.");
    }
    return new PojoSnapshot(
            first.pojoClass(),
            unite(first.fields(), second.fields()),
            unite(first.registered(), second.registered()),
            unite(first.unregistered(), second.unregistered()))
        .toSnapshot(snapshots);
  }

  /** An enum's snapshot compares another with the job's class, not with itself, so is not asked. */
  private static TypeSerializerSnapshot<?> mergeEnums(
      TypeSerializerSnapshot<?> first, TypeSerializerSnapshot<?> second)
      throws IOException, StateMigrationException {
    List<String> one = classAndConstants(first);
    List<String> other = classAndConstants(second);
    if (!one.get(0).equals(other.get(0))) {
      throw differ(first, second);
    }
    if (!startAlike(one, other)) {
      throw new StateMigrationException(
          "They number the constants of " + one.get(0) + " differently.");
    }
    return one.size() >= other.size() ? first : second;
  }

  private static List<String> classAndConstants(TypeSerializerSnapshot<?> ofEnum)
      throws IOException {
    DataInputDeserializer in = new DataInputDeserializer(bytes(ofEnum));
    in.readUTF(); // The snapshot's class and version.
    in.readInt();
    List<String> names = new ArrayList<>(List.of(in.readUTF()));
    for (int left = in.readInt(); left > 0; left--) {
      names.add(in.readUTF());
    }
    return names;
  }

  private static boolean startAlike(Collection<String> first, Collection<String> second) {
    int shared = Math.min(first.size(), second.size());
    return List.copyOf(first).subList(0, shared).equals(List.copyOf(second).subList(0, shared));
  }

  private Map<String, Part> unite(Map<String, Part> first, Map<String, Part> second)
      throws IOException, StateMigrationException {
    Map<String, Part> all = new LinkedHashMap<>(first);
    for (Map.Entry<String, Part> entry : second.entrySet()) {
      Part part = entry.getValue();
      Part known = all.get(entry.getKey());
      all.put(
          entry.getKey(),
          known == null ? part : known.with(merge(known.snapshot(), part.snapshot())));
    }
    return all;
  }

  /** Asks a snapshot of any other class whether its serializer, unchanged, reads for the other. */
  @SuppressWarnings("unchecked") // Whether both serialize the same type is what is being asked.
  private static <T> boolean reads(
      TypeSerializerSnapshot<T> reader, TypeSerializerSnapshot<?> writer) {
    try {
      // Flink's snapshots can judge another only if they were taken from a live serializer.
      TypeSerializer<T> restored = reader.restoreSerializer();
      TypeSerializerSnapshot<T> live = restored.snapshotConfiguration();
      TypeSerializerSchemaCompatibility<T> verdict =
          live.resolveSchemaCompatibility((TypeSerializerSnapshot<T>) writer);
      return !changesFormat(live.resolveSchemaCompatibility(reader))
          && (verdict.isCompatibleAsIs()
              || (verdict.isCompatibleWithReconfiguredSerializer()
                  && isUnchanged(restored, verdict.getReconfiguredSerializer())));
    } catch (IOException | RuntimeException e) {
      // Some snapshots throw when they meet one of another shape.
      return false;
    }
  }

  private static boolean isUnchanged(TypeSerializer<?> before, TypeSerializer<?> reconfigured)
      throws IOException {
    // Kryo names a class by its place among the registrations, whose order its equals ignores.
    return before instanceof KryoSerializer
        ? Arrays.equals(
            bytes(before.snapshotConfiguration()), bytes(reconfigured.snapshotConfiguration()))
        : before.equals(reconfigured);
  }

  private static StateMigrationException differ(
      TypeSerializerSnapshot<?> first, TypeSerializerSnapshot<?> second) {
    return new StateMigrationException(
        "Their serializer snapshots (%s and %s) differ."
            .formatted(first.getClass().getName(), second.getClass().getName()));
  }
}
