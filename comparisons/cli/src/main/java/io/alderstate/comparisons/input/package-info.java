/**
 * Reads users' events: files of CSV, TSV and JSON, in the forms that people really have them, and
 * Kafka topics.
 */
@NullMarked
package io.alderstate.comparisons.input;

import org.jspecify.annotations.NullMarked;
