/**
 * Sets a store up on the tiered map, which has all the logic of spilling. Depends on the settings
 * and on no other package of this module.
 */
@NullMarked
package io.alderstate.kafka.internal.spill;

import org.jspecify.annotations.NullMarked;
