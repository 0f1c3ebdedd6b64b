package io.alderstate.flink.jobs;

import io.alderstate.flink.testing.Backends;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.configuration.StateBackendOptions;
import org.apache.flink.runtime.testutils.MiniClusterResourceConfiguration;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.test.junit5.MiniClusterExtension;

/** Clusters that listen on the loopback address only. */
final class Clusters {
  static final String LOOPBACK = "127.0.0.1";

  private Clusters() {}

  static Configuration onLoopback() {
    return Backends.config(
        "jobmanager.rpc.address", LOOPBACK,
        "jobmanager.bind-host", LOOPBACK,
        "rest.address", LOOPBACK,
        "rest.bind-address", LOOPBACK,
        "taskmanager.host", LOOPBACK,
        "taskmanager.bind-host", LOOPBACK);
  }

  static MiniClusterExtension inProcess(String... settings) {
    Configuration config = onLoopback();
    config.addAll(Backends.config(settings));
    return new MiniClusterExtension(
        new MiniClusterResourceConfiguration.Builder()
            .setConfiguration(config)
            .setNumberSlotsPerTaskManager(4)
            .build());
  }

  /** Returns a job's environment on the test class's cluster. */
  static StreamExecutionEnvironment environment(
      String backend, int parallelism, String... settings) {
    Configuration config = Backends.config(settings);
    config.set(StateBackendOptions.STATE_BACKEND, Backends.type(backend));
    return StreamExecutionEnvironment.getExecutionEnvironment(config).setParallelism(parallelism);
  }
}
