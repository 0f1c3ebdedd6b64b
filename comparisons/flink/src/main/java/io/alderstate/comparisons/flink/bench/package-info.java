/** Benchmarks of Flink's keyed-state backends by themselves, outside any job. */
@NullMarked
package io.alderstate.comparisons.flink.bench;

import org.jspecify.annotations.NullMarked;
