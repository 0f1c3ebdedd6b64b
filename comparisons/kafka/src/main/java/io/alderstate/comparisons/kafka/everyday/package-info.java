/** The everyday applications in the Streams DSL. */
@NullMarked
package io.alderstate.comparisons.kafka.everyday;

import org.jspecify.annotations.NullMarked;
