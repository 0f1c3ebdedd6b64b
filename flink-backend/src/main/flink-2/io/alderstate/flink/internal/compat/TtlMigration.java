package io.alderstate.flink.internal.compat;

import java.io.IOException;
import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.api.common.typeutils.TypeSerializerSnapshot;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputView;
import org.apache.flink.runtime.state.ttl.TtlAwareSerializer;
import org.apache.flink.runtime.state.ttl.TtlAwareSerializerSnapshot;
import org.apache.flink.runtime.state.ttl.TtlTimeProvider;
import org.jspecify.annotations.Nullable;

/** Moves values from one serializer to another, of which only one may have TTL. */
public final class TtlMigration {
  private final TtlAwareSerializer<Object, ?> from;
  private final TtlAwareSerializer<Object, ?> to;

  /** Takes the serializers of one element, which Flink has found compatible. */
  public TtlMigration(TypeSerializer<Object> from, TypeSerializer<Object> to) {
    this.from = ttlAware(from);
    this.to = ttlAware(to);
  }

  /** Rewrites one element. If it gains TTL, {@code clock} gives its timestamp. */
  public void copy(DataInputView in, DataOutputView out, TtlTimeProvider clock) throws IOException {
    to.migrateValueFromPriorSerializer(from, () -> from.deserialize(in), out, clock);
  }

  /** Returns what Flink's wrapper for such migrations holds, or null for any other snapshot. */
  public static @Nullable TypeSerializerSnapshot<?> unwrap(TypeSerializerSnapshot<?> snapshot) {
    return snapshot instanceof TtlAwareSerializerSnapshot<?> wrapper
        ? wrapper.getOrinalTypeSerializerSnapshot()
        : null;
  }

  @SuppressWarnings("unchecked") // The wrapper serializes what it wraps.
  private static TtlAwareSerializer<Object, ?> ttlAware(TypeSerializer<Object> serializer) {
    return (TtlAwareSerializer<Object, ?>) TtlAwareSerializer.wrapTtlAwareSerializer(serializer);
  }
}
