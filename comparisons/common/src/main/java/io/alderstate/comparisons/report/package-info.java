/** The figures of a comparison, and their forms: a table, JSON and an HTML page. */
@NullMarked
package io.alderstate.comparisons.report;

import org.jspecify.annotations.NullMarked;
