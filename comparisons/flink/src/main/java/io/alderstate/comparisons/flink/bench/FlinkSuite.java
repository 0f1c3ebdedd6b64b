package io.alderstate.comparisons.flink.bench;

import io.alderstate.comparisons.bench.Payload;
import io.alderstate.comparisons.bench.Plan;
import io.alderstate.comparisons.bench.Rows;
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

    plan.probe("large capacity", CapacityProbe.class)
        .peers("alder", "hashmap")
        .memoryMiB(64)
        .param(Payload.PARAM, Long.BYTES, 120)
        .param("stepPercent", 10);
    pastTheLimit(plan.probe("large windows", WindowsProbe.class)).param(Payload.PARAM, 200);
    pastTheLimit(plan.probe("large scans", ScansProbe.class))
        .param(Payload.PARAM, 200)
        .param("scanLength", 100);
    pastTheLimit(plan.probe("large timers", TimersProbe.class)).param("namespaceBytes", 200);
    plan.probe("large first record", FirstRecordProbe.class)
        .peers("alder", "rocksdb")
        .memoryMiB(512)
        .param("keys", 5_000_000);
    pastTheLimit(plan.probe("large checkpoints", CheckpointSeriesProbe.class))
        .param("stateToMemory", 0.25, 3)
        .param(Payload.PARAM, 400)
        .param("checkpoints", 200)
        .param("pauseMillis", 10);
  }

  private static Rows pastTheLimit(Rows rows) {
    return rows.peers("alder", "rocksdb").memoryMiB(64).param("stateToMemory", 3);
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
