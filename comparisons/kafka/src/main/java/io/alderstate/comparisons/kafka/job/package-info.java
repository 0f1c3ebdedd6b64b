/** Runs and measures whole Kafka Streams applications, on a real broker. */
@NullMarked
package io.alderstate.comparisons.kafka.job;

import org.jspecify.annotations.NullMarked;
