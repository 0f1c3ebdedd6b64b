/** The everyday jobs in the DataStream API. */
@NullMarked
package io.alderstate.comparisons.flink.everyday;

import org.jspecify.annotations.NullMarked;
