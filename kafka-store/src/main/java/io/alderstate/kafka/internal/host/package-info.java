/**
 * Every use of the internal classes of Kafka Streams, and everything that differs between its
 * versions. This is the one place to look at when Kafka is upgraded.
 */
@NullMarked
package io.alderstate.kafka.internal.host;

import org.jspecify.annotations.NullMarked;
