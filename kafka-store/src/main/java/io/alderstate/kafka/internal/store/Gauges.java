package io.alderstate.kafka.internal.store;

import io.alderstate.kafka.internal.host.Host;
import io.alderstate.kafka.internal.spill.Spilling;
import io.alderstate.tiered.SpillMetrics;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * Alder's own metrics of a store. While the store is closed, a total is 0 and any other is -1.
 *
 * <p>Micrometer takes a name that ends in {@code total} for a counter, and reads it for up to a
 * minute after Kafka has removed it. One negative counter fails the application's whole scrape.
 */
final class Gauges {
  private static final SpillMetrics NO_FILES = new SpillMetrics(0, 0, 0, 0, 0, 0, 0, 0, 0, false);

  private final Host host;
  private final Supplier<@Nullable OpenStore<?>> store;

  private Gauges(Host host, Supplier<@Nullable OpenStore<?>> store) {
    this.host = host;
    this.store = store;
  }

  static void add(Host host, Supplier<@Nullable OpenStore<?>> store) {
    new Gauges(host, store).addAll();
  }

  private void addAll() {
    gauge("entries", "The number of rows held", open -> open.table.live().rows().size());
    gauge("heap-bytes", "The heap that counts against the limit", open -> open.table.heapBytes());
    gauge(
        "snapshot-age-ms",
        "The age of the local snapshot, or -1 if there is none",
        open -> open.recovery.snapshotAgeMs());
    gauge(
        "snapshot-duration-ms",
        "The time taken to write the last snapshot, or -1 if none was written",
        open -> open.recovery.snapshotDurationMs());
    gauge("disk-bytes", "The length of the files in use", open -> files(open).diskBytes());
    total("disk-read-bytes-total", "The bytes read from files", SpillMetrics::bytesRead);
    total("disk-written-bytes-total", "The bytes written to files", SpillMetrics::bytesWritten);
    gauge(
        "compaction-debt-bytes",
        "What the merges under way have yet to read",
        open -> files(open).compactionDebtBytes());
    total(
        "throttle-time-ms-total",
        "How long writers have waited for flushes and compaction",
        SpillMetrics::throttledMillis);
    host.addGauge(
        AlderStore.METRICS_SCOPE,
        "memory-read-ratio",
        "The share of lookups and scans that read no file",
        () -> {
          OpenStore<?> open = store.get();
          return open == null ? -1.0 : files(open).memoryReadRatio();
        });
  }

  private void gauge(String name, String description, ToLongFunction<OpenStore<?>> value) {
    add(name, description, /* closed= */ -1, value);
  }

  private void total(String name, String description, ToLongFunction<SpillMetrics> value) {
    add(name, description, /* closed= */ 0, open -> value.applyAsLong(files(open)));
  }

  private void add(
      String name, String description, long closed, ToLongFunction<OpenStore<?>> value) {
    host.addGauge(
        AlderStore.METRICS_SCOPE,
        name,
        description,
        () -> {
          OpenStore<?> open = store.get();
          return open == null ? closed : value.applyAsLong(open);
        });
  }

  private static SpillMetrics files(OpenStore<?> open) {
    Spilling spilling = open.table.spilling();
    return spilling == null ? NO_FILES : spilling.map().metrics();
  }
}
