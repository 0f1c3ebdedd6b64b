package io.alderstate.kafka.internal;

import io.alderstate.Engine;
import io.alderstate.internal.MemoryBudget;
import java.time.Duration;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import org.apache.kafka.common.config.AbstractConfig;
import org.apache.kafka.common.config.ConfigDef;
import org.apache.kafka.common.config.ConfigDef.Importance;
import org.apache.kafka.common.config.ConfigDef.Range;
import org.apache.kafka.common.config.ConfigException;
import org.jspecify.annotations.Nullable;

/** The {@code alder.*} settings of an application. */
public record Settings(
    Engine engine,
    long maxBytes,
    boolean snapshotsEnabled,
    long snapshotIntervalMs,
    long iteratorTimeoutMs) {

  public static final String MAX_BYTES = "alder.max.bytes";
  public static final String ITERATOR_TIMEOUT = "alder.iterator.timeout.ms";
  private static final String ENGINE = "alder.engine";
  private static final String SNAPSHOT_ENABLED = "alder.snapshot.enabled";
  private static final String SNAPSHOT_INTERVAL = "alder.snapshot.interval.ms";

  private static final ConfigDef DEFINITION =
      new ConfigDef()
          .define(
              ENGINE,
              ConfigDef.Type.STRING,
              Engine.DEFAULT.toString(),
              Settings::engine,
              Importance.LOW,
              "The algorithm behind every store.")
          .define(
              MAX_BYTES,
              ConfigDef.Type.LONG,
              MemoryBudget.defaultLimit(),
              Range.atLeast(1),
              Importance.HIGH,
              "The heap that all Alder stores of this process may take together.")
          .define(
              SNAPSHOT_ENABLED,
              ConfigDef.Type.BOOLEAN,
              true,
              new ConfigDef.NonNullValidator(),
              Importance.MEDIUM,
              "Whether stores keep a snapshot in state.dir, so that a restart replays less.")
          .define(
              SNAPSHOT_INTERVAL,
              ConfigDef.Type.LONG,
              Duration.ofMinutes(1).toMillis(),
              Range.atLeast(1),
              Importance.LOW,
              "The least time between two snapshots of a store.")
          .define(
              ITERATOR_TIMEOUT,
              ConfigDef.Type.LONG,
              Duration.ofMinutes(10).toMillis(),
              Range.atLeast(1),
              Importance.LOW,
              "How long an open iterator may go unused before it is released.");

  /**
   * Reads the settings from an application's configuration.
   *
   * @throws ConfigException for a bad value, or an {@code alder.*} key that does not exist
   */
  public static Settings of(Map<String, ?> configs) {
    for (String key : configs.keySet()) {
      if (key.toLowerCase(Locale.ROOT).startsWith("alder.") && !DEFINITION.names().contains(key)) {
        throw new ConfigException(
            "Unknown Alder setting \"%s\". The settings are: %s."
                .formatted(key, String.join(", ", DEFINITION.names())));
      }
    }
    AbstractConfig parsed = new AbstractConfig(DEFINITION, own(configs), /* doLog= */ false);
    return new Settings(
        engine(ENGINE, parsed.getString(ENGINE)),
        parsed.getLong(MAX_BYTES),
        parsed.getBoolean(SNAPSHOT_ENABLED),
        parsed.getLong(SNAPSHOT_INTERVAL),
        parsed.getLong(ITERATOR_TIMEOUT));
  }

  public Settings withoutSnapshots() {
    return new Settings(engine, maxBytes, false, snapshotIntervalMs, iteratorTimeoutMs);
  }

  /** Leaves out the rest, whose config providers Kafka has already run. */
  private static Map<String, Object> own(Map<String, ?> configs) {
    Map<String, Object> own = new HashMap<>(configs);
    own.keySet().retainAll(DEFINITION.names());
    return own;
  }

  private static Engine engine(String key, @Nullable Object name) {
    try {
      return Engine.named(String.valueOf(name));
    } catch (IllegalArgumentException e) {
      throw new ConfigException(key, name, e.getMessage());
    }
  }
}
