package io.alderstate.flink.suites;

import io.alderstate.flink.AlderStateBackend;
import io.alderstate.flink.testing.Backends;
import io.alderstate.flink.testing.SpillLog;
import org.junit.jupiter.api.extension.RegisterExtension;

class SpilledQueueSuiteTest extends QueueSuiteTest {
  @RegisterExtension static final SpillLog SPILLS = new SpillLog();

  @Override
  AlderStateBackend backend() {
    return Backends.limited(super.backend(), "24kb");
  }
}
