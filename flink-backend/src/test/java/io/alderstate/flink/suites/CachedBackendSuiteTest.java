package io.alderstate.flink.suites;

import io.alderstate.flink.testing.Backends;
import java.util.List;
import org.apache.flink.runtime.state.ConfigurableStateBackend;
import org.apache.flink.testutils.junit.extensions.parameterized.Parameter;
import org.apache.flink.testutils.junit.extensions.parameterized.ParameterizedTestExtension;
import org.apache.flink.testutils.junit.extensions.parameterized.Parameters;
import org.junit.jupiter.api.extension.ExtendWith;

/** Flink's main suite with a cache that evicts all the time, and with shared objects. */
@ExtendWith(ParameterizedTestExtension.class)
public class CachedBackendSuiteTest extends MainSuite {
  @Parameter(0)
  public int entries;

  @Parameter(1)
  public boolean shared;

  @Parameters(name = "entries={0}, shared={1}")
  public static List<Object[]> modes() {
    return List.of(new Object[] {2, false}, new Object[] {2, true}, new Object[] {65_536, true});
  }

  @Override
  protected ConfigurableStateBackend getStateBackend() {
    return Backends.alder(Backends.cache(entries, shared));
  }

  @Override
  protected boolean isSafeToReuseKVState() {
    return !shared;
  }

  /** As for RocksDB: a restore moves bytes, and calls no serializer. */
  @Override
  protected boolean isSerializerPresenceRequiredOnRestore() {
    return false;
  }
}
