package io.alderstate.flink.jobs;

import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.flink.testing.Await;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.apache.flink.api.common.JobID;
import org.apache.flink.core.execution.JobClient;
import org.apache.flink.core.execution.SavepointFormatType;
import org.apache.flink.runtime.minicluster.MiniCluster;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.test.junit5.InjectMiniCluster;
import org.apache.flink.test.junit5.MiniClusterExtension;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** Starts, stops and finishes a {@link CountingJob} on a cluster in this JVM. */
@Timeout(300)
abstract class CountingJobs {
  static final String RESTORE_FROM = "execution.state-recovery.path";

  /** Local recovery needs the scheduler's support; each job then decides for itself. */
  @RegisterExtension
  static final MiniClusterExtension CLUSTER =
      Clusters.inProcess("execution.state-recovery.from-local", "true");

  @TempDir Path directory;
  MiniCluster cluster;
  CountingJob job;

  @BeforeEach
  void prepare(@InjectMiniCluster MiniCluster cluster) {
    this.cluster = cluster;
    this.job = CountingJob.in(directory);
  }

  /** Only a planned failure is recovered from, and every file is a real file. */
  private StreamExecutionEnvironment define(
      CountingJob planned, String backend, int parallelism, String... settings) {
    Stream<String> defaults =
        Stream.of(
            "execution.checkpointing.interval", "20ms",
            "execution.checkpointing.dir", directory.resolve("checkpoints").toUri().toString(),
            "execution.checkpointing.data-inline-threshold", "0",
            "execution.checkpointing.externalized-checkpoint-retention", "RETAIN_ON_CANCELLATION",
            "execution.state-recovery.from-local", "false",
            "state.changelog.storage", "filesystem",
            "state.changelog.dstl.dfs.base-path", directory.resolve("changelog").toUri().toString(),
            "restart-strategy.type", "fixed-delay",
            "restart-strategy.fixed-delay.delay", "0s",
            "restart-strategy.fixed-delay.attempts",
                planned.failAt() == CountingJob.NEVER ? "0" : "1");
    StreamExecutionEnvironment env =
        Clusters.environment(
            backend,
            parallelism,
            Stream.concat(defaults, Stream.of(settings)).toArray(String[]::new));
    planned.define(env);
    return env;
  }

  JobID runUntilPaused(CountingJob planned, String backend, int parallelism, String... settings)
      throws Exception {
    JobClient client = define(planned, backend, parallelism, settings).executeAsync();
    var result = client.getJobExecutionResult();
    Await.until("the job pauses", () -> planned.hasPaused() || result.isDone());
    assertThat(result).isNotDone();
    return client.getJobID();
  }

  void finish(CountingJob planned, String backend, int parallelism, String... settings)
      throws Exception {
    define(planned, backend, parallelism, settings).execute();
    assertThat(planned.results()).isEqualTo(planned.expected());
  }

  String stop(JobID id, SavepointFormatType format) throws Exception {
    String folder = directory.resolve("savepoints").toUri().toString();
    return cluster.stopWithSavepoint(id, folder, false, format).get();
  }

  /** Returns the checkpoint that the job leaves behind. */
  String cancel(JobID id) throws Exception {
    cluster.cancelJob(id).get();
    cluster.requestJobResult(id).get();
    return cluster
        .getArchivedExecutionGraph(id)
        .get()
        .getCheckpointStatsSnapshot()
        .getHistory()
        .getLatestCompletedCheckpoint()
        .getExternalPath();
  }
}
