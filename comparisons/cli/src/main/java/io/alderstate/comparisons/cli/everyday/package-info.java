/** The command that runs the everyday jobs and sums them up. */
@NullMarked
package io.alderstate.comparisons.cli.everyday;

import org.jspecify.annotations.NullMarked;
