package io.alderstate.comparisons.flink.job;

import io.alderstate.comparisons.trial.TrialProcess;

/** The entry point of a measured Flink JVM. */
public final class FlinkTrial {
  private FlinkTrial() {}

  public static void main(String[] args) {
    TrialProcess.run(
        args,
        trial ->
            TrialProcess.measure(
                trial, (feed, events) -> RunningFlinkJob.start(trial, feed, events)));
  }
}
