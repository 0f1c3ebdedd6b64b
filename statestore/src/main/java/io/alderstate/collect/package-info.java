/**
 * Alder's maps for ordinary code: {@link io.alderstate.collect.AlderMaps} gives a typed {@link
 * java.util.concurrent.ConcurrentNavigableMap} over any engine. Depends on the contract alone.
 */
@NullMarked
package io.alderstate.collect;

import org.jspecify.annotations.NullMarked;
