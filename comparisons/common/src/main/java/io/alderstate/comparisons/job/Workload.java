package io.alderstate.comparisons.job;

import io.alderstate.comparisons.trial.Answer;
import io.alderstate.comparisons.trial.Phase;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A job with its input.
 *
 * @param name of letters, digits and hyphens
 * @param jobs for each host that can run it, the class that implements that host's job interface
 * @param parameters for the constructors of those classes
 * @param phases if any, they are measured in turn, with a restart before the events that are left.
 *     There is then no rehearsal, and the hosts keep their default guarantee and caches
 */
public record Workload(
    String name,
    Map<Host, String> jobs,
    Map<String, String> parameters,
    long events,
    Oracle oracle,
    List<Phase> phases) {

  public Workload(
      String name,
      Map<Host, String> jobs,
      Map<String, String> parameters,
      long events,
      Oracle oracle) {
    this(name, jobs, parameters, events, oracle, List.of());
  }

  /** Knows the right answers. */
  public interface Oracle {
    /** Returns the answer to the first {@code events} events; if empty, stores must just agree. */
    Optional<Answer> answer(long events) throws IOException;
  }
}
