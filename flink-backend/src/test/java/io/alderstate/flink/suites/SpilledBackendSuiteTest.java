package io.alderstate.flink.suites;

import io.alderstate.Engine;
import io.alderstate.flink.testing.Backends;
import io.alderstate.flink.testing.SpillLog;
import java.util.List;
import org.apache.flink.runtime.state.ConfigurableStateBackend;
import org.apache.flink.testutils.junit.extensions.parameterized.Parameter;
import org.apache.flink.testutils.junit.extensions.parameterized.ParameterizedTestExtension;
import org.apache.flink.testutils.junit.extensions.parameterized.Parameters;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * Flink's main suite under a limit that sends almost every entry to disk, and with spilling off.
 */
@ExtendWith(ParameterizedTestExtension.class)
public class SpilledBackendSuiteTest extends MainSuite {
  @RegisterExtension static final SpillLog SPILLS = new SpillLog();

  @Parameter(0)
  public boolean spill;

  @Parameter(1)
  public boolean incremental;

  @Parameters(name = "spill={0}, incremental={1}")
  public static List<Object[]> modes() {
    return List.of(
        new Object[] {true, true}, new Object[] {true, false}, new Object[] {false, true});
  }

  @Override
  protected ConfigurableStateBackend getStateBackend() {
    return spill
        ? Backends.limited(Backends.alder(Engine.DEFAULT, incremental), SpillLog.TINY_LIMIT)
        : Backends.withoutSpilling();
  }

  /** As for RocksDB: a restore moves bytes, and calls no serializer. */
  @Override
  protected boolean isSerializerPresenceRequiredOnRestore() {
    return false;
  }
}
