/** The harness of the benchmark suites: peers interleaved in rounds, each in a fresh JVM. */
@NullMarked
package io.alderstate.comparisons.bench;

import org.jspecify.annotations.NullMarked;
