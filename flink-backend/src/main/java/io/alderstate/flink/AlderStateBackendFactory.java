package io.alderstate.flink;

import io.alderstate.flink.internal.compat.FlinkVersions;
import org.apache.flink.configuration.IllegalConfigurationException;
import org.apache.flink.configuration.ReadableConfig;
import org.apache.flink.runtime.state.StateBackendFactory;

/** The class to name in {@code state.backend.type}. */
public final class AlderStateBackendFactory implements StateBackendFactory<AlderStateBackend> {

  /** Flink calls this by reflection. */
  public AlderStateBackendFactory() {}

  /**
   * Returns a backend with the {@link AlderOptions} in {@code config}.
   *
   * @throws IllegalConfigurationException if a setting is invalid or Alder cannot run on this Flink
   */
  @Override
  public AlderStateBackend createFromConfig(ReadableConfig config, ClassLoader classLoader) {
    // Before the backend's class is touched: on another Flink, that fails with a linkage error.
    FlinkVersions.requireBackend();
    return new AlderStateBackend().configure(config, classLoader);
  }
}
