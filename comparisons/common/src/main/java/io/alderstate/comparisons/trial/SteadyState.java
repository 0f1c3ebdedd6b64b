package io.alderstate.comparisons.trial;

/**
 * Asks for one job that is warmed up and then measured, at its host's defaults.
 *
 * @param warmUpEvents the first events, which fill the state and are not measured
 * @param millis for about how long to measure, after a further warm-up. With 0, the rest of the
 *     input is measured
 */
public record SteadyState(long warmUpEvents, long millis) {}
