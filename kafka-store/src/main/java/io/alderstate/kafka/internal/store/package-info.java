/**
 * Kafka's store interfaces on top of {@code data}: life cycle, restore, positions, queries and
 * iterators. Writes come from the one thread that has the task; reads come from any thread.
 */
@NullMarked
package io.alderstate.kafka.internal.store;

import org.jspecify.annotations.NullMarked;
