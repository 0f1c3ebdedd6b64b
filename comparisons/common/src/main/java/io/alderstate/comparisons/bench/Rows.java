package io.alderstate.comparisons.bench;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Benchmarks or a probe, with the peers and the parameters to run them on. */
public final class Rows {
  final Class<?> type;
  private final List<String> jvmArgs = new ArrayList<>();
  private final List<String> names;
  private final Map<String, List<String>> params = new LinkedHashMap<>();
  private Predicate<Cell> wanted = cell -> true;

  Rows(Class<?> type, List<String> names) {
    this.type = type;
    this.names = names;
  }

  /** Sets the peers. For JMH they are the values of a {@code @Param} field, {@link Cell#PEER}. */
  public Rows peers(List<?> peers) {
    return param(Cell.PEER, peers.toArray());
  }

  public Rows peers(String... peers) {
    return peers(List.of(peers));
  }

  /** Sets the values of a parameter, in place of those in its {@code @Param}. */
  public Rows param(String key, Object... values) {
    params.put(key, Stream.of(values).map(String::valueOf).toList());
    return this;
  }

  /** Runs with each of these numbers of threads. */
  public Rows threads(Integer... counts) {
    return param(Cell.THREADS, (Object[]) counts);
  }

  /** Sizes the JVMs by a parameter; see {@link Memory}. */
  public Rows memoryMiB(int mebibytes) {
    return param(Memory.PARAM, mebibytes);
  }

  /** Leaves out the cells that fail the test, such as a single-threaded peer on two threads. */
  public Rows where(Predicate<Cell> test) {
    wanted = wanted.and(test);
    return this;
  }

  /** Adds JVM arguments, after those of the plan. */
  public Rows jvmArgs(String... args) {
    jvmArgs.addAll(List.of(args));
    return this;
  }

  List<String> jvmArgsOf(Cell cell) {
    List<String> args = new ArrayList<>(jvmArgs);
    if (params.containsKey(Memory.PARAM)) {
      args.addAll(Memory.of(cell).jvmArgs());
    }
    return args;
  }

  Set<String> paramNames() {
    return params.keySet();
  }

  /** Returns every cell, with the values in {@code overrides} for the parameters that it names. */
  List<Cell> cells(Map<String, List<String>> overrides) {
    List<Map<String, String>> combinations = List.of(Map.of());
    for (Map.Entry<String, List<String>> param : params.entrySet()) {
      String key = param.getKey();
      if (!key.equals(Cell.PEER)) {
        combinations = extend(combinations, key, overrides.getOrDefault(key, param.getValue()));
      }
    }
    List<String> peers = requireNonNull(params.get(Cell.PEER), () -> type + " has no peers");
    List<Cell> cells = new ArrayList<>();
    for (String name : names) {
      for (Map<String, String> combination : combinations) {
        peers.stream()
            .map(peer -> new Cell(name, combination, peer))
            .filter(wanted)
            .forEach(cells::add);
      }
    }
    return cells;
  }

  private static List<Map<String, String>> extend(
      List<Map<String, String>> combinations, String key, List<String> values) {
    List<Map<String, String>> extended = new ArrayList<>();
    for (Map<String, String> combination : combinations) {
      for (String value : values) {
        Map<String, String> next = new LinkedHashMap<>(combination);
        next.put(key, value);
        extended.add(next);
      }
    }
    return extended;
  }
}
