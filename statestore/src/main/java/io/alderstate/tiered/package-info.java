/**
 * Internal, not API. {@link io.alderstate.tiered.TieredMap}, which keeps any engine's map under a
 * memory limit by spilling to sorted files. Both hosts use it, and neither holds tier logic.
 * Depends on the contract and on {@code io.alderstate.runs}, and may change in any release.
 */
@NullMarked
package io.alderstate.tiered;

import org.jspecify.annotations.NullMarked;
