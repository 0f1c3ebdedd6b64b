/**
 * Internal: what the engines share. Each algorithm has a package below this one and knows no other.
 * Nothing here or below is public API.
 */
@NullMarked
package io.alderstate.engine;

import org.jspecify.annotations.NullMarked;
