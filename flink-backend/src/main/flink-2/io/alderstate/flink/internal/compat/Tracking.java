package io.alderstate.flink.internal.compat;

import org.apache.flink.runtime.state.metrics.LatencyTrackingStateConfig;
import org.apache.flink.runtime.state.metrics.SizeTrackingStateConfig;

/** What Flink 2 measures around each access to state. */
public record Tracking(LatencyTrackingStateConfig latency, SizeTrackingStateConfig size) {
  /** Measures nothing. */
  public static Tracking disabled() {
    return new Tracking(LatencyTrackingStateConfig.disabled(), SizeTrackingStateConfig.disabled());
  }
}
