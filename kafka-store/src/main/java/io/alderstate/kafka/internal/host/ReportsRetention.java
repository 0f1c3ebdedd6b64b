package io.alderstate.kafka.internal.host;

import org.apache.kafka.streams.state.internals.WithRetentionPeriod;

/**
 * Makes a restore seek past expired records. A class that implements it loads only if {@link
 * KafkaVersion#asksForRetention}.
 */
public interface ReportsRetention extends WithRetentionPeriod {}
