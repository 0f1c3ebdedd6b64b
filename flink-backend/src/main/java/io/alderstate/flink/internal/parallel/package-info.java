/**
 * Internal. The operator behind {@link io.alderstate.flink.ParallelKeyedProcess}. Workers read and
 * write keyed state through {@code state}; their output and timers go back through the task thread.
 */
@NullMarked
package io.alderstate.flink.internal.parallel;

import org.jspecify.annotations.NullMarked;
