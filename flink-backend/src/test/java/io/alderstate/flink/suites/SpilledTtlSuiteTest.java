package io.alderstate.flink.suites;

import io.alderstate.flink.AlderStateBackend;
import io.alderstate.flink.testing.Backends;
import io.alderstate.flink.testing.SpillLog;
import org.junit.jupiter.api.extension.RegisterExtension;

/** With full checkpoints: the suite expects cleanup in them, which sorted files do not get. */
class SpilledTtlSuiteTest extends FullTtlSuiteTest {
  @RegisterExtension static final SpillLog SPILLS = new SpillLog();

  @Override
  AlderStateBackend backend() {
    return Backends.limited(super.backend(), "32kb");
  }
}
