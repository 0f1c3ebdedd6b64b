package io.alderstate.flink;

import io.alderstate.flink.internal.compat.Tracking;
import org.apache.flink.configuration.ReadableConfig;
import org.apache.flink.metrics.MetricGroup;
import org.apache.flink.runtime.state.AbstractStateBackend;

/** On Flink 1.20 the backend tracks latency alone, and has no State V2. */
abstract class StateBackendBase extends AbstractStateBackend {
  private static final long serialVersionUID = 1L;

  final void configureTracking(StateBackendBase original, ReadableConfig config) {
    latencyTrackingConfigBuilder = original.latencyTrackingConfigBuilder.configure(config);
  }

  final Tracking tracking(MetricGroup metrics) {
    return new Tracking(latencyTrackingConfigBuilder.setMetricGroup(metrics).build());
  }
}
