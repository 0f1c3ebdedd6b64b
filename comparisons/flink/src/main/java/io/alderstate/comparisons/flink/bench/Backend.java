package io.alderstate.comparisons.flink.bench;

import static java.util.Objects.requireNonNull;

import io.alderstate.comparisons.bench.Cell;
import io.alderstate.comparisons.bench.Memory;
import io.alderstate.flink.AlderOptions;
import io.alderstate.flink.AlderStateBackendFactory;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.RunnableFuture;
import org.apache.flink.api.common.state.CheckpointListener;
import org.apache.flink.api.common.state.State;
import org.apache.flink.api.common.state.StateDescriptor;
import org.apache.flink.api.common.typeutils.base.LongSerializer;
import org.apache.flink.configuration.CheckpointingOptions;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.configuration.MemorySize;
import org.apache.flink.configuration.StateBackendOptions;
import org.apache.flink.core.fs.CloseableRegistry;
import org.apache.flink.metrics.Gauge;
import org.apache.flink.metrics.MetricGroup;
import org.apache.flink.metrics.groups.UnregisteredMetricsGroup;
import org.apache.flink.runtime.checkpoint.CheckpointOptions;
import org.apache.flink.runtime.execution.Environment;
import org.apache.flink.runtime.state.CheckpointableKeyedStateBackend;
import org.apache.flink.runtime.state.KeyGroupRange;
import org.apache.flink.runtime.state.KeyGroupedInternalPriorityQueue;
import org.apache.flink.runtime.state.KeyedStateBackendParametersImpl;
import org.apache.flink.runtime.state.KeyedStateHandle;
import org.apache.flink.runtime.state.SharedStateRegistry;
import org.apache.flink.runtime.state.SharedStateRegistryImpl;
import org.apache.flink.runtime.state.SnapshotResult;
import org.apache.flink.runtime.state.StateBackend;
import org.apache.flink.runtime.state.StateBackendLoader;
import org.apache.flink.runtime.state.VoidNamespace;
import org.apache.flink.runtime.state.VoidNamespaceSerializer;
import org.apache.flink.runtime.state.filesystem.FsCheckpointStreamFactory;
import org.apache.flink.runtime.state.ttl.TtlTimeProvider;
import org.apache.flink.state.rocksdb.RocksDBConfigurableOptions;
import org.apache.flink.state.rocksdb.RocksDBOptions;
import org.apache.flink.streaming.api.operators.TimerHeapInternalTimer;
import org.apache.flink.streaming.api.operators.TimerSerializer;
import org.apache.flink.streaming.api.windowing.windows.TimeWindow;
import org.apache.flink.util.FileUtils;
import org.apache.flink.util.IOUtils;
import org.jspecify.annotations.Nullable;

/**
 * One peer's keyed backend for {@code Long} keys, with checkpoint storage in a temporary folder.
 */
final class Backend implements AutoCloseable {
  /** Flink's default for a parallelism of up to 85. */
  static final int KEY_GROUPS = 128;

  /** Enough for RocksDB to hold every benchmark's state in its write buffers and block cache. */
  private static final long AMPLE_MANAGED_MEMORY = 2L << 30;

  private static final TimeWindow.Serializer WINDOWS = new TimeWindow.Serializer();

  private final StateBackend factory;
  private final Path directory = Files.createTempDirectory("alder-bench");
  private final Environment environment;
  private final SharedStateRegistry sharedFiles = new SharedStateRegistryImpl();
  private CheckpointableKeyedStateBackend<Long> keyed;
  private long checkpointId;
  private @Nullable KeyedStateHandle localCopy;
  private @Nullable Gauge<?> memoryReadRatio;

  /** Takes {@code rocksdb}, {@code hashmap}, {@code alder} or the name of an engine. */
  Backend(String peer) throws Exception {
    this(peer, /* memory= */ null, /* localRecovery= */ false);
  }

  /** Keeps the cell's peer within its memory, which leaves Alder at its defaults. */
  Backend(Cell cell) throws Exception {
    this(cell.peer(), Memory.of(cell), /* localRecovery= */ false);
  }

  private Backend(String peer, @Nullable Memory memory, boolean localRecovery) throws Exception {
    long managedBytes = memory == null ? AMPLE_MANAGED_MEMORY : memory.nativeBytes();
    environment = TaskEnvironment.create(directory.toFile(), managedBytes, localRecovery);
    Configuration config = new Configuration();
    config.set(CheckpointingOptions.INCREMENTAL_CHECKPOINTS, true);
    switch (peer) {
      case "hashmap" -> config.set(StateBackendOptions.STATE_BACKEND, peer);
      case "rocksdb" -> {
        config.set(StateBackendOptions.STATE_BACKEND, peer);
        config.set(RocksDBConfigurableOptions.USE_BLOOM_FILTER, true);
        // A whole filter can be larger than a shard of a small cache, and is then read each time.
        config.set(RocksDBOptions.USE_PARTITIONED_INDEX_FILTERS, memory != null);
      }
      default -> {
        config.set(StateBackendOptions.STATE_BACKEND, AlderStateBackendFactory.class.getName());
        if (memory == null) {
          config.set(AlderOptions.MAX_BYTES, new MemorySize(Runtime.getRuntime().maxMemory()));
        }
        if (!peer.equals("alder")) {
          config.set(AlderOptions.ENGINE, peer);
        }
      }
    }
    factory =
        StateBackendLoader.loadStateBackendFromConfig(config, Backend.class.getClassLoader(), null);
    keyed = open(List.of());
  }

  static Backend withLocalRecovery(Cell cell) throws Exception {
    return new Backend(cell.peer(), Memory.of(cell), /* localRecovery= */ true);
  }

  <S extends State> S state(StateDescriptor<S, ?> descriptor) throws Exception {
    return keyed.getPartitionedState(
        VoidNamespace.INSTANCE, VoidNamespaceSerializer.INSTANCE, descriptor);
  }

  <S extends State> S windowState(TimeWindow window, StateDescriptor<S, ?> descriptor)
      throws Exception {
    return keyed.getPartitionedState(window, WINDOWS, descriptor);
  }

  <N> KeyGroupedInternalPriorityQueue<TimerHeapInternalTimer<Long, N>> timers(
      TimerSerializer<Long, N> serializer) {
    return keyed.create("timers", serializer);
  }

  /** Returns true once a read of Alder's has needed a file. */
  boolean hasReadFromFile() {
    return memoryReadRatio != null && ((Number) memoryReadRatio.getValue()).doubleValue() < 1;
  }

  void setKey(long key) {
    keyed.setCurrentKey(key);
  }

  /** Takes a checkpoint and confirms it. */
  KeyedStateHandle checkpoint() throws Exception {
    return confirm(startCheckpoint().call());
  }

  /** Runs the synchronous part of a checkpoint, and returns the part that any thread may run. */
  Callable<KeyedStateHandle> startCheckpoint() throws Exception {
    checkpointId++;
    var storage = new org.apache.flink.core.fs.Path(directory.resolve("checkpoints").toUri());
    var streams = new FsCheckpointStreamFactory(storage.getFileSystem(), storage, storage, 0, 4096);
    RunnableFuture<SnapshotResult<KeyedStateHandle>> upload =
        keyed.snapshot(
            checkpointId, 0, streams, CheckpointOptions.forCheckpointWithDefaultLocation());
    return () -> {
      upload.run();
      localCopy = upload.get().getTaskLocalSnapshot();
      return requireNonNull(upload.get().getJobManagerOwnedSnapshot());
    };
  }

  /** Completes the checkpoint that was started last, and deletes the shared files that it drops. */
  KeyedStateHandle confirm(KeyedStateHandle handle) throws Exception {
    handle.registerSharedStates(sharedFiles, checkpointId);
    sharedFiles.unregisterUnusedState(checkpointId);
    ((CheckpointListener) keyed).notifyCheckpointComplete(checkpointId);
    return handle;
  }

  /** Returns what local recovery keeps of the last checkpoint. */
  KeyedStateHandle localCopy() {
    return requireNonNull(localCopy, "The checkpoint has no local copy.");
  }

  /** Drops all state. States handed out before are void. */
  void clear() throws Exception {
    restore(List.of());
  }

  /**
   * Replaces the state with that in {@code handles}. States handed out before are void. Returns the
   * {@link System#nanoTime} at which the old backend was gone.
   */
  long restore(List<KeyedStateHandle> handles) throws Exception {
    keyed.dispose();
    long disposed = System.nanoTime();
    keyed = open(handles);
    return disposed;
  }

  @Override
  public void close() throws IOException {
    keyed.dispose();
    IOUtils.closeQuietly(environment.getIOManager());
    FileUtils.deleteDirectory(directory.toFile());
  }

  private CheckpointableKeyedStateBackend<Long> open(List<KeyedStateHandle> handles)
      throws Exception {
    return factory.createKeyedStateBackend(
        new KeyedStateBackendParametersImpl<>(
            environment,
            environment.getJobID(),
            "benchmark",
            LongSerializer.INSTANCE,
            KEY_GROUPS,
            KeyGroupRange.of(0, KEY_GROUPS - 1),
            null,
            TtlTimeProvider.DEFAULT,
            new Metrics(),
            handles,
            new CloseableRegistry()));
  }

  private final class Metrics extends UnregisteredMetricsGroup {
    @Override
    public MetricGroup addGroup(String name) {
      return this;
    }

    @Override
    public <T, G extends Gauge<T>> G gauge(String name, G gauge) {
      if (name.equals("memoryReadRatio")) {
        memoryReadRatio = gauge;
      }
      return gauge;
    }
  }
}
