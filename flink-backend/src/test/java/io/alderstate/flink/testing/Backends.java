package io.alderstate.flink.testing;

import io.alderstate.Engine;
import io.alderstate.flink.AlderOptions;
import io.alderstate.flink.AlderStateBackend;
import io.alderstate.flink.AlderStateBackendFactory;
import org.apache.flink.configuration.CheckpointingOptions;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.runtime.state.KeyGroupRange;

/** Configured state backends, and keyed backends of them outside any job. */
public final class Backends {
  public static final String FACTORY = AlderStateBackendFactory.class.getName();
  public static final int KEY_GROUPS = 16;
  public static final KeyGroupRange ALL_GROUPS = KeyGroupRange.of(0, KEY_GROUPS - 1);

  private Backends() {}

  /** Returns a configuration from alternating keys and values. */
  public static Configuration config(String... settings) {
    Configuration config = new Configuration();
    for (int i = 0; i < settings.length; i += 2) {
      config.setString(settings[i], settings[i + 1]);
    }
    return config;
  }

  public static AlderStateBackend alder(String... settings) {
    return new AlderStateBackendFactory()
        .createFromConfig(config(settings), Backends.class.getClassLoader());
  }

  public static AlderStateBackend alder(Engine engine, boolean incremental) {
    return alder(
        AlderOptions.ENGINE.key(),
        engine.toString(),
        CheckpointingOptions.INCREMENTAL_CHECKPOINTS.key(),
        String.valueOf(incremental));
  }
}
