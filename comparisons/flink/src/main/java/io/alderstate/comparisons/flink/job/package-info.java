/** Runs and measures whole Flink jobs, on a MiniCluster. */
@NullMarked
package io.alderstate.comparisons.flink.job;

import org.jspecify.annotations.NullMarked;
