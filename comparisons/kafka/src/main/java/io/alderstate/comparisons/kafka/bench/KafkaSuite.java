package io.alderstate.comparisons.kafka.bench;

import io.alderstate.comparisons.bench.Payload;
import io.alderstate.comparisons.bench.Plan;
import io.alderstate.comparisons.bench.Rows;
import io.alderstate.comparisons.bench.Suite;
import picocli.CommandLine.Command;

/** The speed, memory and restart time of the Kafka Streams stores. */
@Command(
    name = "comparisons/run bench kafka",
    description = "The Kafka Streams stores against RocksDB and Kafka's in-memory stores (heap).")
public final class KafkaSuite extends Suite {
  @Override
  protected void define(Plan plan) {
    plan.baselines(Peer.ROCKSDB, Peer.HEAP);
    plan.benchmarks(KeyValueBenchmark.class);
    plan.benchmarks(WindowBenchmark.class);
    plan.benchmarks(JoinBenchmark.class);
    plan.benchmarks(SessionBenchmark.class);
    plan.probe("heap per entry", HeapPerEntry.class).peers(Peer.ALDER, Peer.HEAP);
    plan.probe("restart", Restart.class)
        .peers(Peer.ALDER, Peer.ROCKSDB, Peer.HEAP)
        .param("entries", 5_000_000)
        .jvmArgs("-Xms3g", "-Xmx3g");

    pastTheLimit(plan.probe("large windows", WindowsProbe.class)).param(Payload.PARAM, 200);
    pastTheLimit(plan.probe("large scans", ScansProbe.class))
        .param(Payload.PARAM, 200)
        .param("scanLength", 100);
    plan.probe("large first record", FirstRecordProbe.class)
        .peers(Peer.ALDER, Peer.ROCKSDB)
        .memoryMiB(1024)
        .param("keys", 5_000_000);
    plan.probe("large snapshot", SnapshotProbe.class)
        .peers(Peer.ALDER)
        .memoryMiB(1024)
        .param("keys", 1_000_000);
  }

  private static Rows pastTheLimit(Rows rows) {
    return rows.peers(Peer.ALDER, Peer.ROCKSDB).memoryMiB(64).param("stateToMemory", 3);
  }
}
