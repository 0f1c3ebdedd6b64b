package io.alderstate.flink.internal.compat;

import org.apache.flink.api.common.ExecutionConfig;
import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.core.fs.CloseableRegistry;
import org.apache.flink.runtime.query.TaskKvStateRegistry;
import org.apache.flink.runtime.state.AbstractKeyedStateBackend;
import org.apache.flink.runtime.state.InternalKeyContext;
import org.apache.flink.runtime.state.ttl.TtlTimeProvider;
import org.jspecify.annotations.Nullable;

/**
 * The keyed backend of Flink 1.20. Its deprecated {@code isStateImmutableInStateBackend} keeps
 * Flink's answer, false, which is right whether or not objects are shared.
 */
public abstract class KeyedBackendBase<K> extends AbstractKeyedStateBackend<K> {
  /** Takes null for {@code queries} if no state is queryable. */
  protected KeyedBackendBase(
      @Nullable TaskKvStateRegistry queries,
      TypeSerializer<K> keySerializer,
      ClassLoader userCode,
      ExecutionConfig job,
      TtlTimeProvider clock,
      Tracking tracking,
      CloseableRegistry streams,
      InternalKeyContext<K> keys) {
    super(queries, keySerializer, userCode, job, clock, tracking.latency(), streams, keys);
  }
}
