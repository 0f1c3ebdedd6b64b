/**
 * Internal. Checkpoints, savepoints and restore. A native snapshot is a manifest and either the
 * tree's sorted files or a chain in the format of {@code io.alderstate.log}: a base, then deltas,
 * with a section per key group. A canonical savepoint is in Flink's format.
 */
@NullMarked
package io.alderstate.flink.internal.checkpoint;

import org.jspecify.annotations.NullMarked;
