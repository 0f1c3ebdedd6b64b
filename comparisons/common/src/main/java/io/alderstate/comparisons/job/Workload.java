package io.alderstate.comparisons.job;

import io.alderstate.comparisons.trial.Answer;
import java.io.IOException;
import java.util.Map;
import java.util.Optional;

/**
 * A job with its input.
 *
 * @param name of letters, digits and hyphens
 * @param jobs for each host that can run it, the class that implements that host's job interface
 * @param parameters for the constructors of those classes
 */
public record Workload(
    String name,
    Map<Host, String> jobs,
    Map<String, String> parameters,
    long events,
    Oracle oracle) {

  /** Knows the right answers. */
  public interface Oracle {
    /** Returns the answer to the first {@code events} events; if empty, stores must just agree. */
    Optional<Answer> answer(long events) throws IOException;
  }
}
