package io.alderstate.comparisons.trial;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The orders of one measured JVM.
 *
 * @param inputName unique to the comparison and the workload; leads the name of all it creates
 * @param jobClass implements the host's job interface; its constructor takes {@code parameters}
 * @param phases empty, unless the workload is measured in phases
 * @param steady null, unless it is measured in a steady state
 * @param directory for scratch files; deleted afterwards
 * @param endpoint the address of the host's server, or empty if the host runs in this JVM
 */
public record Trial(
    String inputName,
    String jobClass,
    Map<String, String> parameters,
    long events,
    List<Phase> phases,
    @Nullable SteadyState steady,
    Store store,
    Method method,
    String directory,
    String endpoint) {

  /** Leads every {@code inputName}, so that a cluster's owner can grant access by it. */
  public static final String PREFIX = "alder-comparison-";

  /** Where in {@code directory} a host keeps what would be on remote storage. */
  public static final String CHECKPOINTS = "checkpoints";

  public <T> T newJob(Class<T> type) throws ReflectiveOperationException {
    return Class.forName(jobClass)
        .asSubclass(type)
        .getConstructor(Map.class)
        .newInstance(parameters);
  }
}
