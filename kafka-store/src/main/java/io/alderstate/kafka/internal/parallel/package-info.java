/**
 * The workings of {@link io.alderstate.kafka.ParallelProcessors}.
 *
 * <pre>
 * stream thread   ParallelProcessor -> Dispatcher ........ Dispatcher -> forward
 *                                          | Job          Job |       -> Journal -> changelog
 * worker                   the user's processor, with a WorkerContext
 *                                          |
 *                          Kafka's serdes -> Relay -> the task's one tree
 * </pre>
 *
 * <p>Kafka's internal classes are reached through {@code host}, and the stores through {@code
 * SharedStore}.
 */
@NullMarked
package io.alderstate.kafka.internal.parallel;

import org.jspecify.annotations.NullMarked;
