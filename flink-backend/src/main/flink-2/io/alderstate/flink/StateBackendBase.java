package io.alderstate.flink;

import io.alderstate.flink.internal.compat.StateV2Backend;
import io.alderstate.flink.internal.compat.Tracking;
import java.io.IOException;
import org.apache.flink.configuration.ReadableConfig;
import org.apache.flink.metrics.MetricGroup;
import org.apache.flink.runtime.state.AbstractKeyedStateBackend;
import org.apache.flink.runtime.state.AbstractStateBackend;
import org.apache.flink.runtime.state.AsyncKeyedStateBackend;

/** The part of the backend that needs Flink 2: State V2, and the tracking of sizes. */
abstract class StateBackendBase extends AbstractStateBackend {
  private static final long serialVersionUID = 1L;

  @Override
  public abstract <K> AbstractKeyedStateBackend<K> createKeyedStateBackend(
      KeyedStateBackendParameters<K> task) throws IOException;

  @Override
  public boolean supportsAsyncKeyedStateBackend() {
    return true;
  }

  /** State V2 calls complete at once, on the task's thread. */
  @Override
  public <K> AsyncKeyedStateBackend<K> createAsyncKeyedStateBackend(
      KeyedStateBackendParameters<K> task) throws IOException {
    return new StateV2Backend<>(createKeyedStateBackend(task));
  }

  final void configureTracking(StateBackendBase original, ReadableConfig config) {
    latencyTrackingConfigBuilder = original.latencyTrackingConfigBuilder.configure(config);
    sizeTrackingConfigBuilder = original.sizeTrackingConfigBuilder.configure(config);
  }

  final Tracking tracking(MetricGroup metrics) {
    return new Tracking(
        latencyTrackingConfigBuilder.setMetricGroup(metrics).build(),
        sizeTrackingConfigBuilder.setMetricGroup(metrics).build());
  }
}
