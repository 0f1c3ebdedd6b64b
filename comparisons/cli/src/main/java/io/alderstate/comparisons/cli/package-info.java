/**
 * The command line behind {@code comparisons/run}. It sees neither host; they run in other JVMs.
 */
@NullMarked
package io.alderstate.comparisons.cli;

import org.jspecify.annotations.NullMarked;
