/**
 * What happens inside a measured JVM, whichever the host: one job is rehearsed with a failure, then
 * run again and measured.
 */
@NullMarked
package io.alderstate.comparisons.trial;

import org.jspecify.annotations.NullMarked;
