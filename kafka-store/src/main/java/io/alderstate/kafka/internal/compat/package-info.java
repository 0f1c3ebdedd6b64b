/**
 * Internal, not API. Every difference between the releases of Kafka Streams. Alder is compiled
 * against the newest, and the other packages use only what all releases have.
 *
 * <p>{@code Features} probes for each difference, and nothing outside this package asks it. This
 * package depends on no other of Alder's.
 */
@NullMarked
package io.alderstate.kafka.internal.compat;

import org.jspecify.annotations.NullMarked;
