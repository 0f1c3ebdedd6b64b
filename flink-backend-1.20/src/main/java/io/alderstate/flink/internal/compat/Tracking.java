package io.alderstate.flink.internal.compat;

import org.apache.flink.runtime.state.metrics.LatencyTrackingStateConfig;

/** What Flink 1.20 measures around each access to state. */
public record Tracking(LatencyTrackingStateConfig latency) {
  /** Measures nothing. */
  public static Tracking disabled() {
    return new Tracking(LatencyTrackingStateConfig.disabled());
  }
}
