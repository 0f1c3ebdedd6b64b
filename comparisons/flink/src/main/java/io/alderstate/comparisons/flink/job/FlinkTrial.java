package io.alderstate.comparisons.flink.job;

import io.alderstate.comparisons.trial.Trial;
import io.alderstate.comparisons.trial.TrialProcess;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.runtime.minicluster.MiniCluster;
import org.apache.flink.runtime.minicluster.MiniClusterConfiguration;

/** The entry point of a measured Flink JVM. */
public final class FlinkTrial {
  private FlinkTrial() {}

  public static void main(String[] args) {
    TrialProcess.run(args, FlinkTrial::run);
  }

  private static void run(Trial trial) throws Exception {
    Configuration settings = FlinkSettings.of(trial);
    MiniClusterConfiguration oneSlot =
        new MiniClusterConfiguration.Builder()
            .setConfiguration(settings)
            .setNumTaskManagers(1)
            .setNumSlotsPerTaskManager(1)
            .build();
    try (MiniCluster cluster = new MiniCluster(oneSlot)) {
      cluster.start();
      TrialProcess.measure(
          trial, (feed, events) -> RunningFlinkJob.start(cluster, settings, trial, feed, events));
    }
  }
}
