/**
 * Keyed state and timers as entries of one tree. {@code StateStore} is what all threads of a task
 * share; a {@code StateAccess}, and every state it hands out, belongs to one thread. Internal.
 */
@NullMarked
package io.alderstate.flink.internal.state;

import org.jspecify.annotations.NullMarked;
