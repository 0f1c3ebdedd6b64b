package io.alderstate.kafka.internal.compat;

import org.apache.kafka.streams.state.internals.WithRetentionPeriod;

/**
 * Makes a restore seek past expired records. A class that implements it does not load on every
 * release, so make one only through {@link StoreApi#reportingRetention}.
 */
public interface ReportsRetention extends WithRetentionPeriod {}
