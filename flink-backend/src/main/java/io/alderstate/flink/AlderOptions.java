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

  /** Whether state past {@link #MAX_BYTES} goes to local disk. If not, it fails the task. */
  public static final ConfigOption<Boolean> SPILL =
      ConfigOptions.key("state.backend.alder.spill")
          .booleanType()
          .defaultValue(true)
          .withDescription(
              "Whether state past the memory limit goes to local disk. If not, it fails the task.");

  /** Where spilled state and the files of incremental checkpoints are kept on a TaskManager. */
  public static final ConfigOption<String> LOCAL_DIRS =
      ConfigOptions.key("state.backend.alder.local-dirs")
          .stringType()
          .noDefaultValue()
          .withDescription(
              "Absolute paths on the TaskManager, separated by commas, for spilled state and the"
                  + " files of incremental checkpoints. Operators take them in turn. The default"
                  + " is the TaskManager's working directory.");

  /** The most heap that all Alder state of one TaskManager may take. */
  public static final ConfigOption<MemorySize> MAX_BYTES =
      ConfigOptions.key("state.backend.alder.max-bytes")
          .memoryType()
          .noDefaultValue()
          .withDescription(
              "The most heap that all Alder state of one TaskManager may take. The default is 65% of"
                  + " the maximum heap, down to 55% of a small one, and a quarter with spilling"
                  + " off.");

  /**
   * The number of files that can hold any one key, at which they are merged. With spilling off,
   * those are all the files of a task's checkpoint: a base and its deltas.
   */
  public static final ConfigOption<Integer> MAX_CHAIN_LENGTH =
      ConfigOptions.key("state.backend.alder.max-chain-length")
          .intType()
          .defaultValue(32)
          .withDescription(
              "The number of files that can hold any one key, at which they are merged. With"
                  + " spilling off, those are all the files of a task's checkpoint, and the next"
                  + " checkpoint writes a new base.");

  /** The most entries that each keyed operator of a task caches above the tree. 0 turns it off. */
  public static final ConfigOption<Integer> CACHE_ENTRIES =
      ConfigOptions.key("state.backend.alder.cache-entries")
          .intType()
          .defaultValue(65_536)
          .withDescription(
              "The most values, map entries, lists and timers that each keyed operator of a task"
                  + " caches above the tree. 0 turns the cache off.");

  /**
   * Whether state hands out and keeps the objects themselves, as {@code hashmap} does. A change
   * made in place is then saved, if it is made in the call that read or wrote the object.
   */
  public static final ConfigOption<Boolean> SHARE_OBJECTS =
      ConfigOptions.key("state.backend.alder.share-objects")
          .booleanType()
          .defaultValue(false)
          .withDescription(
              "Whether state hands out and keeps the objects themselves, as hashmap does. A change"
                  + " made in place is then saved, if it is made in the call that read or wrote the"
                  + " object.");

  private static final String PREFIX = "state.backend.alder.";

  private AlderOptions() {}

  /** A misspelt limit would otherwise go unnoticed until the default one is reached. */
  static void refuseUnknown(ReadableConfig config) {
    List<String> known =
        List.of(
            ENGINE.key(),
            SPILL.key(),
            LOCAL_DIRS.key(),
            MAX_BYTES.key(),
            MAX_CHAIN_LENGTH.key(),
            CACHE_ENTRIES.key(),
            SHARE_OBJECTS.key());
    for (String key : config.toMap().keySet()) {
      if (key.startsWith(PREFIX) && !known.contains(key)) {
        throw new IllegalConfigurationException(
            "Unknown setting " + key + ". Alder has: " + String.join(", ", known) + ".");
      }
    }
  }
}
