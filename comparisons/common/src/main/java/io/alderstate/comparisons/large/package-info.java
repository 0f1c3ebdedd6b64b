/** The job with large state apart from its hosts: its keys, its values and its plain answer. */
@NullMarked
package io.alderstate.comparisons.large;

import org.jspecify.annotations.NullMarked;
