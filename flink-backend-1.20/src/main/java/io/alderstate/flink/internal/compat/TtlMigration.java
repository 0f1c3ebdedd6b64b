package io.alderstate.flink.internal.compat;

import java.io.IOException;
import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.api.common.typeutils.TypeSerializerSnapshot;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputView;
import org.apache.flink.runtime.state.ttl.TtlTimeProvider;
import org.jspecify.annotations.Nullable;

/**
 * Moves values from one serializer to another. Flink 1.20 finds two serializers incompatible if
 * only one has TTL, so no timestamp is ever added or dropped.
 */
public final class TtlMigration {
  private final TypeSerializer<Object> from;
  private final TypeSerializer<Object> to;

  /** Takes the serializers of one element, which Flink has found compatible. */
  public TtlMigration(TypeSerializer<Object> from, TypeSerializer<Object> to) {
    this.from = from;
    this.to = to;
  }

  /** Rewrites one element. */
  public void copy(DataInputView in, DataOutputView out, TtlTimeProvider clock) throws IOException {
    to.serialize(from.deserialize(in), out);
  }

  /** Returns null: Flink 1.20 wraps no snapshot for a migration. */
  public static @Nullable TypeSerializerSnapshot<?> unwrap(TypeSerializerSnapshot<?> snapshot) {
    return null;
  }
}
