/**
 * Local snapshots: when to take one, which changelog offset it stands for, and whether it can still
 * be trusted at the next start. The changelog is the truth, and a snapshot only shortens its
 * replay, so every doubt ends in dropping the snapshot.
 */
@NullMarked
package io.alderstate.kafka.internal.snapshot;

import org.jspecify.annotations.NullMarked;
