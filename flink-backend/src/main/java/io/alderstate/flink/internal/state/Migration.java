package io.alderstate.flink.internal.state;

import static java.util.Objects.requireNonNull;

import io.alderstate.Cursor;
import io.alderstate.Direction;
import io.alderstate.KeyRange;
import java.io.IOException;
import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.api.common.typeutils.TypeSerializerSchemaCompatibility;
import org.apache.flink.api.common.typeutils.base.MapSerializer;
import org.apache.flink.core.memory.DataInputDeserializer;
import org.apache.flink.core.memory.DataOutputSerializer;
import org.apache.flink.runtime.state.RegisteredKeyValueStateBackendMetaInfo;
import org.apache.flink.runtime.state.RegisteredPriorityQueueStateBackendMetaInfo;
import org.apache.flink.runtime.state.ttl.TtlAwareSerializer;
import org.apache.flink.runtime.state.ttl.TtlTimeProvider;
import org.apache.flink.util.FlinkRuntimeException;
import org.apache.flink.util.StateMigrationException;

/**
 * Moves a restored state to the serializers that the job now declares. Values are rewritten if
 * their format changed, or TTL was turned on or off. What is part of a key cannot change format.
 */
final class Migration {
  private final StateStore store;
  private final RegisteredState state;
  private final TtlTimeProvider clock;

  Migration(StateStore store, RegisteredState state, TtlTimeProvider clock) {
    this.store = store;
    this.state = state;
    this.clock = clock;
  }

  static <T> void upgradeTimers(
      RegisteredPriorityQueueStateBackendMetaInfo<T> meta, TypeSerializer<T> serializer) {
    TypeSerializer<T> previous = meta.getElementSerializer();
    if (changesFormat(meta.updateElementSerializer(serializer))) {
      throw new FlinkRuntimeException(refusal("timer", meta.getName(), previous, serializer));
    }
  }

  <N, V> void upgrade(
      RegisteredKeyValueStateBackendMetaInfo<N, V> meta,
      TypeSerializer<N> namespaceSerializer,
      TypeSerializer<V> serializer)
      throws StateMigrationException {
    // Flink's descriptions take a new serializer only once, so a refusal must not spoil the one
    // that later snapshots write.
    RegisteredKeyValueStateBackendMetaInfo<N, V> next = meta.withSerializerUpgradesAllowed();
    if (changesFormat(next.updateNamespaceSerializer(namespaceSerializer))) {
      throw refusal("namespace", state.name(), meta.getNamespaceSerializer(), namespaceSerializer);
    }
    TypeSerializerSchemaCompatibility<V> compatibility = next.updateStateSerializer(serializer);
    if (compatibility.isIncompatible()) {
      throw refusal("state", state.name(), meta.getStateSerializer(), serializer);
    }
    if (compatibility.isCompatibleAfterMigration()) {
      if (state.isMap()) {
        checkUserKeys(
            (MapSerializer<?, ?>) meta.getStateSerializer(), (MapSerializer<?, ?>) serializer);
      }
      rewriteValues(state.elements(), new Elements(meta.getStateType(), serializer));
    }
    state.meta = next;
  }

  @SuppressWarnings("unchecked") // Whether both serialize the same type is what is being asked.
  private <U> void checkUserKeys(MapSerializer<?, ?> previous, MapSerializer<U, ?> next)
      throws StateMigrationException {
    TypeSerializer<U> previousKeys = (TypeSerializer<U>) previous.getKeySerializer();
    if (!next.getKeySerializer()
        .snapshotConfiguration()
        .resolveSchemaCompatibility(previousKeys.snapshotConfiguration())
        .isCompatibleAsIs()) {
      throw refusal("map key", state.name(), previousKeys, next.getKeySerializer());
    }
  }

  private void rewriteValues(Elements from, Elements to) throws StateMigrationException {
    Elements.Rewrite convert = converter(ttlAware(from), ttlAware(to));
    try {
      for (int group : store.keyGroups()) {
        KeyRange range = store.layout().range(group, state.id());
        try (Cursor cursor = store.tree().cursor(range, Direction.ASCENDING)) {
          while (cursor.next()) {
            store.put(cursor.key(), requireNonNull(from.rewrite(cursor.value(), convert)));
          }
        }
      }
    } catch (IOException | RuntimeException e) {
      // Values of both formats are now mixed. Even if the job catches this, none may be saved.
      store.close();
      throw new StateMigrationException("Could not migrate state \"" + state.name() + "\".", e);
    }
  }

  private Elements.Rewrite converter(
      TtlAwareSerializer<Object, ?> from, TtlAwareSerializer<Object, ?> to) {
    DataOutputSerializer out = new DataOutputSerializer(128);
    return element -> {
      out.clear();
      to.migrateValueFromPriorSerializer(
          from, () -> from.deserialize(new DataInputDeserializer(element)), out, clock);
      return out.getCopyOfBuffer();
    };
  }

  @SuppressWarnings("unchecked") // Flink has found the two serializers compatible.
  private static TtlAwareSerializer<Object, ?> ttlAware(Elements elements) {
    return (TtlAwareSerializer<Object, ?>)
        TtlAwareSerializer.wrapTtlAwareSerializer(elements.serializer());
  }

  private static boolean changesFormat(TypeSerializerSchemaCompatibility<?> compatibility) {
    return compatibility.isIncompatible() || compatibility.isCompatibleAfterMigration();
  }

  private static StateMigrationException refusal(
      String part, String name, TypeSerializer<?> previous, TypeSerializer<?> next) {
    return new StateMigrationException(
        ("The new %s serializer of \"%s\" (%s) is incompatible with the one that wrote it (%s)."
                + " Keep the old serializer, or convert a savepoint with the State Processor API.")
            .formatted(part, name, next, previous));
  }
}
