/**
 * The contract: an ordered map of bytes, its cursors and snapshots, and the {@link
 * io.alderstate.Engine}s that implement it. Depends on the JDK alone and knows neither host.
 */
@NullMarked
package io.alderstate;

import org.jspecify.annotations.NullMarked;
