package io.alderstate.comparisons.maps.btree;

import io.alderstate.OrderedMap;
import io.alderstate.Snapshot;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/**
 * Takes a snapshot. An untimed write precedes each, because a snapshot of an unchanged tree does no
 * work at all. So every call is timed alone, and the score includes one reading of the clock.
 */
@State(Scope.Benchmark)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
public class SnapshotBenchmark {
  @Param("btree")
  public String peer;

  @Param({"10000", "10000000"})
  public int keys;

  private final byte[] key = Data.scatteredKey(0, new byte[Data.LENGTH]);
  private OrderedMap map;

  @Setup
  public void fill() {
    map = ((Peer.Alder) Peer.filled(peer, keys)).map();
  }

  @Setup(Level.Invocation)
  public void write() {
    map.put(key, key);
  }

  @Benchmark
  public Snapshot snapshot() {
    Snapshot snapshot = map.snapshot();
    snapshot.close();
    return snapshot;
  }
}
