package io.alderstate.flink;

import io.alderstate.Engine;
import java.util.List;
import org.apache.flink.configuration.ConfigOption;
import org.apache.flink.configuration.ConfigOptions;
import org.apache.flink.configuration.IllegalConfigurationException;
import org.apache.flink.configuration.MemorySize;
import org.apache.flink.configuration.ReadableConfig;

/** The settings of {@link AlderStateBackend}. */
public final class AlderOptions {
  /** The algorithm behind the tree. A checkpoint of one engine restores on any other. */
  public static final ConfigOption<String> ENGINE =
      ConfigOptions.key("state.backend.alder.engine")
          .stringType()
          .defaultValue(Engine.DEFAULT.toString())
          .withDescription("The algorithm behind the tree that holds a task's keyed state.");

  /** The most heap that all Alder state of one TaskManager may take; by default a quarter. */
  public static final ConfigOption<MemorySize> MAX_BYTES =
      ConfigOptions.key("state.backend.alder.max-bytes")
          .memoryType()
          .noDefaultValue()
          .withDescription(
              "The most heap that all Alder state of one TaskManager may take. A task that needs"
                  + " more fails. The default is a quarter of the maximum heap.");

  /**
   * The most files that an incremental checkpoint of one task has, a base and its deltas, unless a
   * new base was aborted.
   */
  public static final ConfigOption<Integer> MAX_CHAIN_LENGTH =
      ConfigOptions.key("state.backend.alder.max-chain-length")
          .intType()
          .defaultValue(32)
          .withDescription(
              "The most files that an incremental checkpoint of one task has. When the chain is"
                  + " this long, the next checkpoint writes a new base. If that checkpoint is"
                  + " aborted, the chain grows by a delta before a base is tried again.");

  private static final String PREFIX = "state.backend.alder.";

  private AlderOptions() {}

  /** A misspelt limit would otherwise go unnoticed until the default one is reached. */
  static void refuseUnknown(ReadableConfig config) {
    List<String> known = List.of(ENGINE.key(), MAX_BYTES.key(), MAX_CHAIN_LENGTH.key());
    for (String key : config.toMap().keySet()) {
      if (key.startsWith(PREFIX) && !known.contains(key)) {
        throw new IllegalConfigurationException(
            "Unknown setting " + key + ". Alder has: " + String.join(", ", known) + ".");
      }
    }
  }
}
