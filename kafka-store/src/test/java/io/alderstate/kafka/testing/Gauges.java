package io.alderstate.kafka.testing;

import java.util.Map;
import org.apache.kafka.common.Metric;
import org.apache.kafka.common.MetricName;

/** Reads Alder's metrics from Kafka's registry. */
public final class Gauges {
  private Gauges() {}

  /** Adds up one gauge of one store over all tasks. */
  public static long sum(Map<MetricName, ? extends Metric> metrics, String store, String name) {
    return metrics.values().stream()
        .filter(metric -> metric.metricName().group().equals("stream-state-metrics"))
        .filter(metric -> store.equals(metric.metricName().tags().get("alder-state-id")))
        .filter(metric -> metric.metricName().name().equals(name))
        .mapToLong(metric -> (Long) metric.metricValue())
        .sum();
  }
}
