package io.alderstate.comparisons.bench;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.alderstate.comparisons.launch.ComparisonException;
import io.alderstate.comparisons.report.Kind;
import io.alderstate.comparisons.report.Reading;
import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.results.Result;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.BenchmarkList;
import org.openjdk.jmh.runner.BenchmarkListEntry;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.format.OutputFormat;
import org.openjdk.jmh.runner.format.OutputFormatFactory;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** Measures one cell at a time in a JMH fork. */
record Jmh(Timing timing, List<String> profilers) {

  static List<String> methods(Class<?> type) {
    return entries(type).stream()
        .map(entry -> entry.getUsername().substring(entry.getUsername().lastIndexOf('.') + 1))
        .distinct()
        .toList();
  }

  static Map<String, String[]> params(Class<?> type) {
    Map<String, String[]> params = new TreeMap<>();
    entries(type).forEach(entry -> params.putAll(entry.getParams().orElse(Map.of())));
    return params;
  }

  private static Set<BenchmarkListEntry> entries(Class<?> type) {
    List<String> include = List.of("^" + Pattern.quote(type.getCanonicalName()) + "\\.\\w+$");
    return BenchmarkList.defaultList()
        .find(output(new ByteArrayOutputStream()), include, List.of());
  }

  List<Reading> measure(Class<?> type, Cell cell, List<String> jvmArgs) {
    ByteArrayOutputStream log = new ByteArrayOutputStream();
    try {
      RunResult result = new Runner(options(type, cell, jvmArgs).build(), output(log)).runSingle();
      if (!profilers.isEmpty()) {
        System.err.print(log.toString(UTF_8));
      }
      return readings(result);
    } catch (RunnerException failure) {
      throw new ComparisonException(
          "%s%s failed on %s: %s"
              .formatted(log.toString(UTF_8), cell.label(), cell.peer(), failure.getMessage()),
          failure);
    }
  }

  private ChainedOptionsBuilder options(Class<?> type, Cell cell, List<String> jvmArgs) {
    TimeValue time = TimeValue.milliseconds(timing.iterationTime().toMillis());
    ChainedOptionsBuilder options =
        new OptionsBuilder()
            .include("^" + Pattern.quote(type.getCanonicalName() + "." + cell.name()) + "$")
            .param(Cell.PEER, cell.peer())
            .forks(1)
            .jvmArgs(jvmArgs.toArray(String[]::new))
            .warmupIterations(timing.warmups())
            .warmupTime(time)
            .measurementIterations(timing.iterations())
            .measurementTime(time)
            .shouldFailOnError(true);
    cell.params().forEach(options::param);
    if (cell.params().containsKey(Cell.THREADS)) {
      options.threads(cell.intParam(Cell.THREADS));
    }
    for (String profiler : profilers) {
      String[] nameAndOptions = profiler.split(":", 2);
      options.addProfiler(nameAndOptions[0], nameAndOptions.length > 1 ? nameAndOptions[1] : "");
    }
    return options;
  }

  /** The median iteration, then any {@code @AuxCounters}, group members and allocation. */
  private static List<Reading> readings(RunResult run) {
    Kind kind = run.getParams().getMode() == Mode.Throughput ? Kind.RATE : Kind.TIME;
    Result<?> primary = run.getPrimaryResult();
    String unit = primary.getScoreUnit();
    List<Reading> readings = new ArrayList<>();
    readings.add(new Reading("", primary.getStatistics().getPercentile(50), unit, kind));
    for (String name : run.getSecondaryResults().keySet()) {
      Result<?> result = requireNonNull(run.getSecondaryResults().get(name));
      boolean wanted = !name.startsWith("gc.") || name.equals("gc.alloc.rate.norm");
      if (wanted && Double.isFinite(result.getScore())) {
        String itsUnit = result.getScoreUnit();
        readings.add(
            new Reading(name, result.getScore(), itsUnit, itsUnit.equals(unit) ? kind : Kind.SIZE));
      }
    }
    return readings;
  }

  private static OutputFormat output(OutputStream log) {
    return OutputFormatFactory.createFormatInstance(
        new PrintStream(log, true, UTF_8), VerboseMode.NORMAL);
  }
}
