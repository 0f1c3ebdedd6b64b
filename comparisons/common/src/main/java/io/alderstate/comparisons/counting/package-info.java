/** The main job apart from its hosts: its events, its definition and its plain computation. */
@NullMarked
package io.alderstate.comparisons.counting;

import org.jspecify.annotations.NullMarked;
