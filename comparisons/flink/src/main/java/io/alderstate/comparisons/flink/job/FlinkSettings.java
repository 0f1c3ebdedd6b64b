package io.alderstate.comparisons.flink.job;

import io.alderstate.comparisons.trial.Trial;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.flink.configuration.Configuration;

/**
 * The settings of a measured cluster and its jobs. Only the choice of store differs between trials.
 */
final class FlinkSettings {
  private FlinkSettings() {}

  static Configuration of(Trial trial) {
    Map<String, String> settings = new HashMap<>();
    for (String address :
        List.of(
            "jobmanager.rpc.address",
            "jobmanager.bind-host",
            "taskmanager.host",
            "taskmanager.bind-host",
            "rest.address",
            "rest.bind-address")) {
      settings.put(address, "127.0.0.1");
    }
    settings.put("rest.bind-port", "0");
    settings.put("parallelism.default", "1");
    settings.put("pipeline.object-reuse", "true");
    // At the default of 100 ms, latency would show the network buffers and not the store.
    settings.put("execution.buffer-timeout.interval", "5 ms");
    settings.put("restart-strategy.type", "fixed-delay");
    settings.put("restart-strategy.fixed-delay.attempts", "1");
    settings.put("restart-strategy.fixed-delay.delay", "0 ms");
    // The trial triggers the checkpoints, so that none runs while it measures memory.
    settings.put("execution.checkpointing.interval", "365 d");
    settings.put("execution.checkpointing.checkpoints-after-tasks-finish.enabled", "false");
    settings.put("execution.checkpointing.incremental", "true");
    settings.put(
        "execution.checkpointing.dir",
        Path.of(trial.directory(), "checkpoints").toUri().toString());
    settings.put("web.checkpoints.history", "10000");
    settings.putAll(storeSettings(trial));
    settings.putAll(trial.method().settings());
    return Configuration.fromMap(settings);
  }

  private static Map<String, String> storeSettings(Trial trial) {
    String type = "state.backend.type";
    return switch (trial.store().family()) {
      case ALDER ->
          Map.of(
              type,
              "io.alderstate.flink.AlderStateBackendFactory",
              "state.backend.alder.engine",
              trial.store().engine().toString());
      case HEAP -> Map.of(type, "hashmap");
      case ROCKSDB ->
          Map.of(
              type,
              "rocksdb",
              "taskmanager.memory.managed.size",
              trial.method().nativeBytes(trial.store()) + " bytes",
              "state.backend.rocksdb.use-bloom-filter",
              "true",
              "state.backend.rocksdb.metrics.block-cache-usage",
              "true",
              "metrics.reporter.memory.factory.class",
              RocksDbMemory.class.getName());
    };
  }
}
