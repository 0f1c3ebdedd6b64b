package io.alderstate.comparisons.bench;

import static java.util.Objects.requireNonNull;

import java.util.Map;

/**
 * One peer at one combination of parameters: what a single JVM measures.
 *
 * @param name the benchmark method or the probe
 */
public record Cell(String name, Map<String, String> params, String peer) {
  /** The parameter that holds the peer in a JMH benchmark. */
  public static final String PEER = "peer";

  /** The parameter that sets the number of JMH's threads. */
  public static final String THREADS = "threads";

  public String param(String key) {
    return requireNonNull(params.get(key), key);
  }

  public int intParam(String key) {
    return Integer.parseInt(param(key));
  }

  /** The name with the parameters, shared by the peers that are compared. */
  String label() {
    StringBuilder label = new StringBuilder(name);
    params.forEach((key, value) -> label.append(' ').append(key).append('=').append(value));
    return label.toString();
  }
}
