package io.alderstate.kafka.internal.data;

/**
 * What a store knows besides its rows.
 *
 * @param streamTime the highest time written so far, or -1
 * @param sequence the last number given to a duplicate
 */
public record Counters(long streamTime, long sequence) {}
