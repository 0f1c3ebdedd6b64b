package io.alderstate.kafka.testing;

import io.alderstate.Engine;
import io.alderstate.kafka.internal.Settings;
import io.alderstate.kafka.internal.data.Table;
import io.alderstate.kafka.internal.spill.Spilling;
import java.nio.file.Path;
import java.util.Map;

/** The ways in which a table can hold its rows. */
public enum Tables {
  /** Spilling is off. */
  OFF,
  IN_MEMORY,
  SPILLED,
  /** Not even one row fits. */
  ALL_SPILLED,
  COMPRESSED;

  public Table open(Path spillFiles) {
    if (this == OFF) {
      return new Table(Engine.DEFAULT, Long.MAX_VALUE, shortfall -> new IllegalStateException());
    }
    Map<String, ?> settings =
        Map.of(
            "alder.max.bytes", this == SPILLED ? 32 << 10 : this == ALL_SPILLED ? 1 : 1L << 40,
            "alder.spill.compression", this == COMPRESSED ? "lz4" : "none");
    return new Table(new Spilling("Store", spillFiles, Settings.of(settings), failure -> {}));
  }
}
