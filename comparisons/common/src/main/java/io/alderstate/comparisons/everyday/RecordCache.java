package io.alderstate.comparisons.everyday;

import static java.util.Objects.requireNonNull;

import java.util.Locale;
import java.util.Map;

/** A size of Kafka's record cache. {@link #toString} gives the name in flags. */
public enum RecordCache {
  NONE,
  SMALL,
  DEFAULT;

  static final String PARAMETER = "recordCache";

  private static final String SETTING = "statestore.cache.max.bytes";

  /** Reads a workload's parameters. */
  public static RecordCache of(Map<String, String> parameters) {
    return valueOf(requireNonNull(parameters.get(PARAMETER)));
  }

  public Map<String, String> settings() {
    return switch (this) {
      case NONE -> Map.of(SETTING, "0");
      case SMALL -> Map.of(SETTING, "" + (1 << 20));
      case DEFAULT -> Map.of();
    };
  }

  /** Ends the name of a workload or a store that has this cache. */
  public String suffix() {
    return switch (this) {
      case NONE -> "-no-cache";
      case SMALL -> "-small-cache";
      case DEFAULT -> "";
    };
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
