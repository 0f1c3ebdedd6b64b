/**
 * Compares stores under whole jobs: starts the JVMs, interleaves them, checks answers and reports.
 */
@NullMarked
package io.alderstate.comparisons.job;

import org.jspecify.annotations.NullMarked;
