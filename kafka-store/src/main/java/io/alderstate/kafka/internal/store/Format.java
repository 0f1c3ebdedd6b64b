package io.alderstate.kafka.internal.store;

/** What Kafka puts in front of each value. A store only declares it; values stay opaque. */
public enum Format {
  PLAIN,
  TIMESTAMPED,
  HEADERS
}
