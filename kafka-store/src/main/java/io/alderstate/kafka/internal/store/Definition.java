package io.alderstate.kafka.internal.store;

/**
 * What is known of every store before it is opened.
 *
 * @param persistent false if snapshots are known to be off, so that Kafka makes no directory
 */
public record Definition(String name, Format format, boolean persistent) {}
