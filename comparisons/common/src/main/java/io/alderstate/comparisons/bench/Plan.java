package io.alderstate.comparisons.bench;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** What a suite measures, and for how long unless a flag says otherwise. */
public final class Plan {
  final List<Rows> rows = new ArrayList<>();
  final List<String> jvmArgs =
      new ArrayList<>(List.of("-Xms2g", "-Xmx2g", "-XX:+UseG1GC", "-XX:+AlwaysPreTouch"));
  List<String> baselines = List.of();
  Timing timing = new Timing(3, 2, 3, Duration.ofMillis(500));

  Plan() {}

  /**
   * Adds {@code @Benchmark} methods of a JMH class: those named, or else all. Mode, time unit and
   * parameters come from the annotations; forks and iterations come from the plan.
   */
  public Rows benchmarks(Class<?> type, String... methods) {
    Rows added = new Rows(type, methods.length > 0 ? List.of(methods) : Jmh.methods(type));
    Jmh.params(type).forEach((key, values) -> added.param(key, (Object[]) values));
    rows.add(added);
    return added;
  }

  /** Adds a measurement that is not made by JMH. */
  public Rows probe(String name, Class<? extends Probe> type) {
    Rows added = new Rows(type, List.of(name));
    rows.add(added);
    return added;
  }

  /** Names the peers that ratios are taken against. */
  public void baselines(String... peers) {
    baselines = List.of(peers);
  }

  /** Adds JVM arguments for every row. A later {@code -Xmx} replaces the default. */
  public void jvmArgs(String... args) {
    jvmArgs.addAll(List.of(args));
  }

  public void timing(int rounds, int warmups, int iterations, Duration iterationTime) {
    timing = new Timing(rounds, warmups, iterations, iterationTime);
  }
}
