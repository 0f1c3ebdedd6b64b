/**
 * Reads users' files as events: CSV, TSV and JSON Lines, in the forms that people really have them.
 */
@NullMarked
package io.alderstate.comparisons.input;

import org.jspecify.annotations.NullMarked;
