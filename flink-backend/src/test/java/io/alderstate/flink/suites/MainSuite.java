package io.alderstate.flink.suites;

import io.alderstate.flink.AlderOptions;
import io.alderstate.flink.AlderStateBackend;
import org.apache.flink.runtime.state.CheckpointStorage;
import org.apache.flink.runtime.state.StateBackendTestBase;
import org.apache.flink.runtime.state.storage.JobManagerCheckpointStorage;

/** What Flink's main suite is told about Alder, alone or behind the changelog. */
abstract class MainSuite extends StateBackendTestBase<AlderStateBackend> {
  @Override
  protected CheckpointStorage getCheckpointStorage() {
    return new JobManagerCheckpointStorage();
  }

  @Override
  protected boolean supportsAsynchronousSnapshots() {
    return true;
  }

  @Override
  protected boolean isSafeToReuseKVState() {
    return !Boolean.getBoolean(AlderOptions.SHARE_OBJECTS.key());
  }
}
