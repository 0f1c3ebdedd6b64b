package io.alderstate.comparisons.job;

import java.util.Locale;

/** A stream processor. {@link #toString} gives the name in flags, which is also its module's. */
public enum Host {
  KAFKA("io.alderstate.comparisons.kafka.job.KafkaTrial"),
  FLINK("io.alderstate.comparisons.flink.job.FlinkTrial");

  final String trialClass;

  Host(String trialClass) {
    this.trialClass = trialClass;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
