/**
 * Benchmarks of single stores through Kafka's store interfaces, and of an application's restart.
 */
@NullMarked
package io.alderstate.comparisons.kafka.bench;

import org.jspecify.annotations.NullMarked;
