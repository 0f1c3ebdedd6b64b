package io.alderstate.comparisons.kafka.bench;

import io.alderstate.comparisons.bench.Memory;
import io.alderstate.comparisons.kafka.job.TunedRocksDb;
import java.util.Map;

/** Keeps RocksDB within a row's native memory, which lives as long as the probe's JVM. */
final class BoundedRocksDb {
  private BoundedRocksDb() {}

  /** Returns the settings for a peer. Alder needs none. */
  static Map<String, Object> settings(Memory memory) {
    long bytes = memory.nativeBytes();
    return bytes == 0 ? Map.of() : TunedRocksDb.Memory.of(bytes, /* isScarce= */ true).settings();
  }
}
