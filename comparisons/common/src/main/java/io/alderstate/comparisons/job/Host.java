package io.alderstate.comparisons.job;

import java.util.Locale;

/** A stream processor. {@link #toString} gives the name in flags, which is also its module's. */
public enum Host {
  KAFKA(
      "Kafka Streams",
      "io.alderstate.comparisons.kafka.job.KafkaTrial",
      "io.alderstate.comparisons.kafka.job.KafkaSteward",
      "io.alderstate.comparisons.kafka.job.KafkaKeys"),
  FLINK(
      "Flink",
      "io.alderstate.comparisons.flink.job.FlinkTrial",
      "io.alderstate.comparisons.flink.job.FlinkSteward",
      "io.alderstate.comparisons.flink.job.FlinkKeys");

  final String title;
  final String trialClass;
  final String stewardClass;
  final String keysClass;

  Host(String title, String trialClass, String stewardClass, String keysClass) {
    this.title = title;
    this.trialClass = trialClass;
    this.stewardClass = stewardClass;
    this.keysClass = keysClass;
  }

  /** The name in a sentence. */
  public String title() {
    return title;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
