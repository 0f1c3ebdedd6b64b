/**
 * What each store kind keeps in its tree: key layout, stream time, expiry and the numbering of
 * duplicates. Nothing here knows Kafka, takes a lock or shares a buffer, so any number of threads
 * may read, and write different keys, at once.
 */
@NullMarked
package io.alderstate.kafka.internal.data;

import org.jspecify.annotations.NullMarked;
