package io.alderstate.flink.suites;

import io.alderstate.flink.AlderStateBackend;
import io.alderstate.flink.testing.Backends;
import io.alderstate.flink.testing.SpillLog;
import org.junit.jupiter.api.extension.RegisterExtension;

public class SpilledMigrationSuiteTest extends MigrationSuiteTest {
  @RegisterExtension static final SpillLog SPILLS = new SpillLog();

  @Override
  protected AlderStateBackend getStateBackend() {
    return Backends.limited(super.getStateBackend(), SpillLog.TINY_LIMIT);
  }
}
