package io.alderstate.comparisons.flink.job;

import java.util.Properties;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.flink.metrics.Gauge;
import org.apache.flink.metrics.Metric;
import org.apache.flink.metrics.MetricConfig;
import org.apache.flink.metrics.MetricGroup;
import org.apache.flink.metrics.View;
import org.apache.flink.metrics.reporter.MetricReporter;
import org.apache.flink.metrics.reporter.MetricReporterFactory;

/** Reads from Flink's metrics how full RocksDB's cache is. Write buffers are charged to it too. */
public final class RocksDbMemory implements MetricReporterFactory, MetricReporter {
  private static final Set<Metric> GAUGES = ConcurrentHashMap.newKeySet();

  /** Every column family of a slot reports the one cache that they share. */
  static long bytes() {
    long bytes = 0;
    for (Metric gauge : GAUGES) {
      ((View) gauge).update();
      bytes = Math.max(bytes, ((Number) ((Gauge<?>) gauge).getValue()).longValue());
    }
    return bytes;
  }

  @Override
  public MetricReporter createMetricReporter(Properties properties) {
    return this;
  }

  @Override
  public void notifyOfAddedMetric(Metric metric, String name, MetricGroup group) {
    if (name.endsWith("block-cache-usage")) {
      GAUGES.add(metric);
    }
  }

  @Override
  public void notifyOfRemovedMetric(Metric metric, String name, MetricGroup group) {
    GAUGES.remove(metric);
  }

  @Override
  public void open(MetricConfig config) {}

  @Override
  public void close() {}
}
