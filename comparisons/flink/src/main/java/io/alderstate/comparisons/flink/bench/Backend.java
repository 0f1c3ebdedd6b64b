package io.alderstate.comparisons.flink.bench;

import static java.util.Objects.requireNonNull;

import io.alderstate.flink.AlderOptions;
import io.alderstate.flink.AlderStateBackendFactory;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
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
import org.apache.flink.metrics.groups.UnregisteredMetricsGroup;
import org.apache.flink.runtime.checkpoint.CheckpointOptions;
import org.apache.flink.runtime.execution.Environment;
import org.apache.flink.runtime.state.CheckpointableKeyedStateBackend;
import org.apache.flink.runtime.state.KeyGroupRange;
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
import org.apache.flink.util.FileUtils;
import org.apache.flink.util.IOUtils;

/**
 * One peer's keyed backend for {@code Long} keys, with checkpoint storage in a temporary folder.
 */
final class Backend implements AutoCloseable {
  /** Flink's default for a parallelism of up to 85. */
  static final int KEY_GROUPS = 128;

  private final StateBackend factory;
  private final Path directory = Files.createTempDirectory("alder-bench");
  private final Environment environment = TaskEnvironment.create(directory.toFile());
  private final SharedStateRegistry sharedFiles = new SharedStateRegistryImpl();
  private CheckpointableKeyedStateBackend<Long> keyed;
  private long checkpointId;

  /** Takes {@code rocksdb}, {@code hashmap}, {@code alder} or the name of an engine. */
  Backend(String peer) throws Exception {
    Configuration config = new Configuration();
    config.set(CheckpointingOptions.INCREMENTAL_CHECKPOINTS, true);
    switch (peer) {
      case "hashmap" -> config.set(StateBackendOptions.STATE_BACKEND, peer);
      case "rocksdb" -> {
        config.set(StateBackendOptions.STATE_BACKEND, peer);
        config.set(RocksDBConfigurableOptions.USE_BLOOM_FILTER, true);
      }
      default -> {
        config.set(StateBackendOptions.STATE_BACKEND, AlderStateBackendFactory.class.getName());
        config.set(AlderOptions.MAX_BYTES, new MemorySize(Runtime.getRuntime().maxMemory()));
        if (!peer.equals("alder")) {
          config.set(AlderOptions.ENGINE, peer);
        }
      }
    }
    factory =
        StateBackendLoader.loadStateBackendFromConfig(config, Backend.class.getClassLoader(), null);
    keyed = open(List.of());
  }

  <S extends State> S state(StateDescriptor<S, ?> descriptor) throws Exception {
    return keyed.getPartitionedState(
        VoidNamespace.INSTANCE, VoidNamespaceSerializer.INSTANCE, descriptor);
  }

  void setKey(long key) {
    keyed.setCurrentKey(key);
  }

  /** Takes a checkpoint and confirms it. */
  KeyedStateHandle checkpoint() throws Exception {
    checkpointId++;
    var storage = new org.apache.flink.core.fs.Path(directory.resolve("checkpoints").toUri());
    var streams = new FsCheckpointStreamFactory(storage.getFileSystem(), storage, storage, 0, 4096);
    RunnableFuture<SnapshotResult<KeyedStateHandle>> upload =
        keyed.snapshot(
            checkpointId, 0, streams, CheckpointOptions.forCheckpointWithDefaultLocation());
    upload.run();
    KeyedStateHandle handle = requireNonNull(upload.get().getJobManagerOwnedSnapshot());
    handle.registerSharedStates(sharedFiles, checkpointId);
    ((CheckpointListener) keyed).notifyCheckpointComplete(checkpointId);
    return handle;
  }

  /** Drops all state. States handed out before are void. */
  void clear() throws Exception {
    restore(List.of());
  }

  /** Replaces the state with that in {@code handles}. States handed out before are void. */
  void restore(List<KeyedStateHandle> handles) throws Exception {
    keyed.dispose();
    keyed = open(handles);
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
            new UnregisteredMetricsGroup(),
            handles,
            new CloseableRegistry()));
  }
}
