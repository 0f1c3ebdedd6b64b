package io.alderstate.flink.suites;

import io.alderstate.Engine;
import io.alderstate.flink.AlderStateBackend;
import io.alderstate.flink.testing.Backends;
import java.util.List;
import org.apache.flink.runtime.state.CheckpointStorage;
import org.apache.flink.runtime.state.StateBackendMigrationTestBase;
import org.apache.flink.runtime.state.storage.JobManagerCheckpointStorage;
import org.apache.flink.testutils.junit.extensions.parameterized.Parameter;
import org.apache.flink.testutils.junit.extensions.parameterized.ParameterizedTestExtension;
import org.apache.flink.testutils.junit.extensions.parameterized.Parameters;
import org.junit.jupiter.api.extension.ExtendWith;

/** Flink's suite for serializer upgrades. */
@ExtendWith(ParameterizedTestExtension.class)
public class MigrationSuiteTest extends StateBackendMigrationTestBase<AlderStateBackend> {
  @Parameter public boolean incremental;

  @Parameters(name = "incremental={0}")
  public static List<Boolean> modes() {
    return List.of(true, false);
  }

  @Override
  protected AlderStateBackend getStateBackend() {
    return Backends.alder(Engine.DEFAULT, incremental);
  }

  @Override
  protected CheckpointStorage getCheckpointStorage() {
    return new JobManagerCheckpointStorage();
  }
}
