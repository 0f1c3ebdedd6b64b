package io.alderstate.comparisons.trial;

/**
 * A part of a job's input that has figures of its own.
 *
 * @param end the position after its last event, at which the next phase begins
 */
public record Phase(String name, long end) {}
