/** The everyday jobs apart from their hosts: their input and their plain answers. */
@NullMarked
package io.alderstate.comparisons.everyday;

import org.jspecify.annotations.NullMarked;
