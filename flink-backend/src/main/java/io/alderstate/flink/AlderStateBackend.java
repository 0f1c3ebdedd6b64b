package io.alderstate.flink;

import io.alderstate.Engine;
import io.alderstate.flink.internal.AlderKeyedStateBackend;
import io.alderstate.flink.internal.Settings;
import io.alderstate.flink.internal.compat.FlinkVersions;
import java.io.File;
import java.io.IOException;
import java.util.List;
import java.util.stream.Stream;
import org.apache.flink.configuration.CheckpointingOptions;
import org.apache.flink.configuration.ConfigOption;
import org.apache.flink.configuration.IllegalConfigurationException;
import org.apache.flink.configuration.ReadableConfig;
import org.apache.flink.core.execution.SavepointFormatType;
import org.apache.flink.runtime.state.AbstractKeyedStateBackend;
import org.apache.flink.runtime.state.ConfigurableStateBackend;
import org.apache.flink.runtime.state.DefaultOperatorStateBackendBuilder;
import org.apache.flink.runtime.state.OperatorStateBackend;
import org.apache.flink.runtime.state.StateBackend;

/**
 * Keeps each task's keyed state and timers, serialized, in one tree on the heap, spills to local
 * disk what does not fit, and checkpoints what changed. Objects behave as with RocksDB: a change
 * counts only once it is written back, unless {@link AlderOptions#SHARE_OBJECTS} is set.
 *
 * <p>Jobs select it through {@link AlderStateBackendFactory}. Create one directly only for an API
 * that takes a {@link StateBackend}, such as the State Processor API.
 */
public final class AlderStateBackend extends StateBackendBase implements ConfigurableStateBackend {
  private static final long serialVersionUID = 1L;

  private final Settings settings;

  /** Creates a backend with the default settings. */
  public AlderStateBackend() {
    this(Settings.DEFAULTS);
  }

  private AlderStateBackend(Settings settings) {
    FlinkVersions.requireBackend();
    this.settings = settings;
  }

  /** Returns a copy that takes the settings present in {@code config} and keeps the others. */
  @Override
  public AlderStateBackend configure(ReadableConfig config, ClassLoader classLoader) {
    AlderOptions.refuseUnknown(config);
    AlderStateBackend configured =
        new AlderStateBackend(
            new Settings(
                config.getOptional(AlderOptions.ENGINE).map(this::engine).orElse(settings.engine()),
                config
                    .getOptional(AlderOptions.MAX_BYTES)
                    .map(size -> positive(AlderOptions.MAX_BYTES, size.getBytes()))
                    .orElse(settings.maxBytes()),
                config
                    .getOptional(CheckpointingOptions.INCREMENTAL_CHECKPOINTS)
                    .orElse(settings.incremental()),
                config
                    .getOptional(AlderOptions.MAX_CHAIN_LENGTH)
                    .map(length -> positive(AlderOptions.MAX_CHAIN_LENGTH, length))
                    .orElse(settings.maxChainLength()),
                config.getOptional(AlderOptions.SPILL).orElse(settings.spill()),
                config
                    .getOptional(AlderOptions.LOCAL_DIRS)
                    .map(AlderStateBackend::directories)
                    .orElse(settings.localDirs()),
                config
                    .getOptional(AlderOptions.CACHE_ENTRIES)
                    .map(AlderStateBackend::cacheEntries)
                    .orElse(settings.cacheEntries()),
                config.getOptional(AlderOptions.SHARE_OBJECTS).orElse(settings.shareObjects())));
    configured.configureTracking(this, config);
    return configured;
  }

  @Override
  public <K> AbstractKeyedStateBackend<K> createKeyedStateBackend(
      KeyedStateBackendParameters<K> task) throws IOException {
    return AlderKeyedStateBackend.open(task, settings, tracking(task.getMetricGroup()));
  }

  @Override
  public OperatorStateBackend createOperatorStateBackend(OperatorStateBackendParameters task)
      throws IOException {
    return new DefaultOperatorStateBackendBuilder(
            task.getEnv().getUserCodeClassLoader().asClassLoader(),
            task.getEnv().getExecutionConfig(),
            /* asynchronousSnapshots= */ true,
            task.getStateHandles(),
            task.getCancelStreamRegistry())
        .build();
  }

  @Override
  public boolean supportsNoClaimRestoreMode() {
    return true;
  }

  @Override
  public boolean supportsSavepointFormat(SavepointFormatType format) {
    return true;
  }

  @Override
  public String getName() {
    return "alder";
  }

  @Override
  public String toString() {
    return "AlderStateBackend with " + settings;
  }

  private Engine engine(String name) {
    try {
      return Engine.named(name);
    } catch (IllegalArgumentException e) {
      throw new IllegalConfigurationException(AlderOptions.ENGINE.key() + ": " + e.getMessage(), e);
    }
  }

  private static List<String> directories(String setting) {
    List<String> paths = Stream.of(setting.split(",", -1)).map(String::strip).toList();
    if (!paths.stream().allMatch(path -> new File(path).isAbsolute())) {
      throw new IllegalConfigurationException(
          AlderOptions.LOCAL_DIRS.key()
              + " is \""
              + setting
              + "\". Give absolute paths without a scheme, separated by commas,"
              + " or remove it for the TaskManager's working directory.");
    }
    return paths;
  }

  private static int cacheEntries(int setting) {
    if (setting < 0) {
      throw new IllegalConfigurationException(
          AlderOptions.CACHE_ENTRIES.key()
              + " is "
              + setting
              + ". Set it to 0 for no cache or above, or remove it for the default.");
    }
    return setting;
  }

  private static <N extends Number> N positive(ConfigOption<?> option, N value) {
    if (value.longValue() <= 0) {
      throw new IllegalConfigurationException(
          option.key() + " is " + value + ". Set it above zero, or remove it for the default.");
    }
    return value;
  }
}
