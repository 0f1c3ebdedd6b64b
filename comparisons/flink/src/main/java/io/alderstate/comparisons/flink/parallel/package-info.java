/** Measures {@link io.alderstate.flink.ParallelKeyedProcess} in real jobs of one keyed task. */
@NullMarked
package io.alderstate.comparisons.flink.parallel;

import org.jspecify.annotations.NullMarked;
