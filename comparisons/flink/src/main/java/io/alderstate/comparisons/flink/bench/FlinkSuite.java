package io.alderstate.comparisons.flink.bench;

import io.alderstate.comparisons.bench.Plan;
import io.alderstate.comparisons.bench.Suite;
import io.alderstate.comparisons.report.Figure;
import io.alderstate.comparisons.report.Report;
import java.time.Duration;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Pattern;
import picocli.CommandLine.Command;

/** Alder's Flink backend against Flink's own two. */
@Command(
    name = "comparisons/run bench flink",
    description = "Flink keyed state: operations, heap, checkpoints and restore.")
public final class FlinkSuite extends Suite {
  /** The rows that are operations of Flink's own state benchmarks. */
  private static final Pattern FLINKS_OPERATIONS =
      Pattern.compile("(?!valueGetThenUpdate)(value|list|map).*");

  @Override
  protected void define(Plan plan) {
    plan.baselines("rocksdb", "hashmap");
    plan.timing(3, 3, 3, Duration.ofMillis(300));
    plan.benchmarks(ValueBenchmark.class);
    plan.benchmarks(ListBenchmark.class);
    plan.benchmarks(MapBenchmark.class);
    plan.probe("heap", HeapProbe.class).peers("alder", "hashmap").param("keys", 500_000);
    plan.probe("checkpoint", CheckpointProbe.class)
        .peers("alder", "rocksdb", "hashmap")
        .param("keys", 5_000_000)
        .jvmArgs("-Xms3g", "-Xmx3g");
  }

  @Override
  protected String summary(Report report) {
    List<Figure.Score> scores =
        report.figures().stream()
            .filter(row -> row.name().isEmpty() && FLINKS_OPERATIONS.matcher(row.group()).matches())
            .flatMap(row -> row.scoreOf("alder").stream())
            .toList();
    StringBuilder summary = new StringBuilder();
    for (String baseline : report.baselines()) {
      DoubleSummaryStatistics logs =
          scores.stream()
              .map(score -> score.ratios().get(baseline))
              .filter(Objects::nonNull)
              .mapToDouble(Math::log)
              .summaryStatistics();
      if (logs.getCount() > 1) {
        summary.append(
            String.format(
                Locale.ROOT,
                "alder vs %s over %d operations: geometric mean %.2fx, lowest %.2fx%n",
                baseline,
                logs.getCount(),
                Math.exp(logs.getAverage()),
                Math.exp(logs.getMin())));
      }
    }
    return summary.toString();
  }
}
