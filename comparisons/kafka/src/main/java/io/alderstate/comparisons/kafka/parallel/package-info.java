/** Measures parallel processors against the same processor on the stream thread. */
@NullMarked
package io.alderstate.comparisons.kafka.parallel;

import org.jspecify.annotations.NullMarked;
