/**
 * The uses of the internal classes of Kafka Streams. What differs between its releases is in {@code
 * compat}.
 */
@NullMarked
package io.alderstate.kafka.internal.host;

import org.jspecify.annotations.NullMarked;
