package io.alderstate.flink.internal.state;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import org.apache.flink.api.common.typeutils.CompositeTypeSerializerSnapshot;
import org.apache.flink.api.common.typeutils.CompositeTypeSerializerUtil;
import org.apache.flink.api.common.typeutils.TypeSerializerSchemaCompatibility;
import org.apache.flink.api.common.typeutils.TypeSerializerSnapshot;
import org.apache.flink.api.common.typeutils.base.ListSerializerSnapshot;
import org.apache.flink.api.common.typeutils.base.MapSerializerSnapshot;
import org.apache.flink.core.memory.DataOutputSerializer;
import org.apache.flink.runtime.state.RegisteredKeyValueStateBackendMetaInfo;
import org.apache.flink.runtime.state.RegisteredStateMetaInfoBase;
import org.apache.flink.runtime.state.metainfo.StateMetaInfoSnapshot;
import org.apache.flink.util.FlinkRuntimeException;

/**
 * Works on Flink's descriptions of a state: its kind, and the snapshots of its serializers.
 *
 * <p>Only a stored snapshot says what format the stored bytes have. The serializer that it restores
 * need not: Avro's reads the old schema, but describes itself by the class's new one.
 */
final class Descriptions {
  private Descriptions() {}

  /**
   * Returns the state that a description stands for. It can take new serializers, once. Flink
   * changes the snapshot of a list or map as it checks one, so it gets copies: checkpoints may
   * still write the originals.
   */
  @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"}) // The caller knows the kind.
  static <M extends RegisteredStateMetaInfoBase> M open(StateMetaInfoSnapshot description) {
    Map<String, TypeSerializerSnapshot<?>> copies =
        new HashMap<>(description.getSerializerSnapshotsImmutable());
    copies.replaceAll((part, snapshot) -> copyIfListOrMap(snapshot));
    return (M)
        RegisteredKeyValueStateBackendMetaInfo.fromMetaInfoSnapshot(
            new StateMetaInfoSnapshot(
                description.getName(),
                description.getBackendStateType(),
                description.getOptionsImmutable(),
                copies));
  }

  /** Returns the one of two tasks' descriptions of a state that fits the bytes of both. */
  static StateMetaInfoSnapshot common(StateMetaInfoSnapshot first, StateMetaInfoSnapshot second) {
    if (covers(first, second)) {
      return first;
    }
    if (covers(second, first)) {
      return second;
    }
    throw new FlinkRuntimeException(
        ("The tasks that saved state \"%s\" hold it in different formats, so it cannot be merged."
                + " A task migrates a state only when it first uses it. Declare the state in"
                + " open(), restore at the old parallelism, and rescale from a new savepoint.")
            .formatted(first.getName()));
  }

  static boolean changesFormat(TypeSerializerSchemaCompatibility<?> compatibility) {
    return compatibility.isIncompatible() || compatibility.isCompatibleAfterMigration();
  }

  private static boolean covers(StateMetaInfoSnapshot reader, StateMetaInfoSnapshot writer) {
    Map<String, TypeSerializerSnapshot<?>> readers = reader.getSerializerSnapshotsImmutable();
    Map<String, TypeSerializerSnapshot<?>> writers = writer.getSerializerSnapshotsImmutable();
    return reader.getOptionsImmutable().equals(writer.getOptionsImmutable())
        && readers.keySet().equals(writers.keySet())
        && readers.entrySet().stream()
            .allMatch(part -> reads(part.getValue(), requireNonNull(writers.get(part.getKey()))));
  }

  @SuppressWarnings("unchecked") // Whether both serialize the same type is what is being asked.
  private static <T> boolean reads(
      TypeSerializerSnapshot<T> reader, TypeSerializerSnapshot<?> writer) {
    try {
      if (Arrays.equals(bytes(reader), bytes(writer))) {
        return true;
      }
      // Flink's snapshots can judge another only if they were taken from a live serializer.
      TypeSerializerSnapshot<T> live = reader.restoreSerializer().snapshotConfiguration();
      return !changesFormat(live.resolveSchemaCompatibility(reader))
          && !changesFormat(live.resolveSchemaCompatibility((TypeSerializerSnapshot<T>) writer));
    } catch (IOException | RuntimeException e) {
      // Some snapshots throw when they meet one of another shape.
      return false;
    }
  }

  private static byte[] bytes(TypeSerializerSnapshot<?> snapshot) throws IOException {
    DataOutputSerializer out = new DataOutputSerializer(256);
    TypeSerializerSnapshot.writeVersionedSnapshot(out, snapshot);
    return out.getCopyOfBuffer();
  }

  private static TypeSerializerSnapshot<?> copyIfListOrMap(TypeSerializerSnapshot<?> snapshot) {
    CompositeTypeSerializerSnapshot<?, ?> copy;
    if (snapshot.getClass() == ListSerializerSnapshot.class) {
      copy = new ListSerializerSnapshot<>();
    } else if (snapshot.getClass() == MapSerializerSnapshot.class) {
      copy = new MapSerializerSnapshot<>();
    } else {
      return snapshot;
    }
    CompositeTypeSerializerUtil.setNestedSerializersSnapshots(
        copy, ((CompositeTypeSerializerSnapshot<?, ?>) snapshot).getNestedSerializerSnapshots());
    return copy;
  }
}
