package io.alderstate.flink.suites;

import io.alderstate.Engine;
import io.alderstate.flink.AlderStateBackend;
import io.alderstate.flink.testing.Backends;
import org.apache.flink.runtime.state.CheckpointStorage;
import org.apache.flink.runtime.state.StateBackend;
import org.apache.flink.runtime.state.storage.JobManagerCheckpointStorage;
import org.apache.flink.runtime.state.ttl.StateBackendTestContext;
import org.apache.flink.runtime.state.ttl.TtlStateTestBase;
import org.apache.flink.runtime.state.ttl.TtlTimeProvider;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Flink's suite for TTL, with cleanup in snapshots and incremental cleanup both expected. */
abstract class TtlSuite extends TtlStateTestBase {
  @RegisterExtension
  static final CannotApply HEAP_ONLY =
      new CannotApply(
          "testIncrementalCleanupWholeState",
          "It casts the state to Flink's AbstractHeapState. TtlCleanupTest covers its scenario.");

  abstract boolean incremental();

  AlderStateBackend backend() {
    return Backends.alder(Engine.DEFAULT, incremental());
  }

  @Override
  protected boolean incrementalCleanupSupported() {
    return true;
  }

  @Override
  protected StateBackendTestContext createStateBackendTestContext(TtlTimeProvider clock) {
    return new StateBackendTestContext(clock) {
      @Override
      protected StateBackend createStateBackend() {
        return backend();
      }

      @Override
      protected CheckpointStorage createCheckpointStorage() {
        return new JobManagerCheckpointStorage();
      }
    };
  }
}
