package io.alderstate.kafka.internal.store;

/**
 * What is known of every store before it is opened.
 *
 * @param persistent false if the disk is known to go unused, so that Kafka makes no directory
 */
public record Definition(String name, Format format, boolean persistent) {}
