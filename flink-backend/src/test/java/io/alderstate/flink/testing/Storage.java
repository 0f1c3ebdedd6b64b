package io.alderstate.flink.testing;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.RunnableFuture;
import java.util.stream.Stream;
import org.apache.flink.core.execution.SavepointFormatType;
import org.apache.flink.core.fs.CloseableRegistry;
import org.apache.flink.runtime.checkpoint.CheckpointOptions;
import org.apache.flink.runtime.checkpoint.CheckpointType;
import org.apache.flink.runtime.checkpoint.SavepointType;
import org.apache.flink.runtime.checkpoint.SnapshotType;
import org.apache.flink.runtime.state.CheckpointStorageLocationReference;
import org.apache.flink.runtime.state.CheckpointStreamFactory;
import org.apache.flink.runtime.state.IncrementalKeyedStateHandle;
import org.apache.flink.runtime.state.IncrementalRemoteKeyedStateHandle;
import org.apache.flink.runtime.state.KeyedStateHandle;
import org.apache.flink.runtime.state.SharedStateRegistry;
import org.apache.flink.runtime.state.SharedStateRegistryImpl;
import org.apache.flink.runtime.state.SnapshotResult;
import org.apache.flink.runtime.state.StreamStateHandle;
import org.apache.flink.runtime.state.filesystem.FileStateHandle;
import org.apache.flink.runtime.state.filesystem.FsCheckpointStreamFactory;
import org.apache.flink.streaming.api.operators.StreamOperatorStateHandler;
import org.apache.flink.util.concurrent.FutureUtils;

/** Checkpoint storage in a folder, with nothing inlined, and the JobManager's file registry. */
public final class Storage {
  public static final SnapshotType NATIVE = SavepointType.savepoint(SavepointFormatType.NATIVE);

  public final SharedStateRegistry registry = new SharedStateRegistryImpl();
  private final Path directory;
  private final String scheme;

  public Storage(Path directory) throws IOException {
    this(directory, "file");
  }

  /** Reaches the folder through the Flink file system of that scheme. */
  public Storage(Path directory, String scheme) throws IOException {
    this.scheme = scheme;
    this.directory = Files.createDirectories(directory);
  }

  public static CheckpointOptions options(SnapshotType type) {
    return new CheckpointOptions(type, CheckpointStorageLocationReference.getDefault());
  }

  public CheckpointStreamFactory streams() throws IOException {
    var exclusive =
        new org.apache.flink.core.fs.Path(
            scheme, null, directory.resolve("exclusive").toUri().getPath());
    var shared =
        new org.apache.flink.core.fs.Path(
            scheme, null, directory.resolve("shared").toUri().getPath());
    return new FsCheckpointStreamFactory(shared.getFileSystem(), exclusive, shared, 0, 4096);
  }

  /** Runs the synchronous part. */
  public RunnableFuture<SnapshotResult<KeyedStateHandle>> start(
      Task task, long id, SnapshotType type) throws Exception {
    return task.backend.snapshot(id, 0, streams(), options(type));
  }

  /** Runs both parts; the JobManager does not know of the result yet. */
  public SnapshotResult<KeyedStateHandle> upload(Task task, long id, SnapshotType type)
      throws Exception {
    return FutureUtils.runIfNotDoneAndGet(start(task, id, type));
  }

  /** Takes a checkpoint that the JobManager registers, but does not tell the task so. */
  public KeyedStateHandle unconfirmed(Task task, long id) throws Exception {
    return register(upload(task, id, CheckpointType.CHECKPOINT), id);
  }

  public KeyedStateHandle checkpoint(Task task, long id) throws Exception {
    KeyedStateHandle handle = unconfirmed(task, id);
    task.confirm(id);
    return handle;
  }

  public KeyedStateHandle register(SnapshotResult<KeyedStateHandle> result, long id) {
    KeyedStateHandle handle = result.getJobManagerOwnedSnapshot();
    handle.registerSharedStates(registry, id);
    return handle;
  }

  public KeyedStateHandle nativeSavepoint(Task task, long id) throws Exception {
    return upload(task, id, NATIVE).getJobManagerOwnedSnapshot();
  }

  public KeyedStateHandle canonicalSavepoint(Task task) throws Exception {
    CheckpointOptions options = options(SavepointType.savepoint(SavepointFormatType.CANONICAL));
    return FutureUtils.runIfNotDoneAndGet(
            StreamOperatorStateHandler.prepareCanonicalSavepoint(
                    task.backend, new CloseableRegistry())
                .snapshot(0, 0, streams(), options))
        .getJobManagerOwnedSnapshot();
  }

  /** Returns all files in the folder. */
  public List<Path> files() throws IOException {
    return filesIn(directory);
  }

  /** Lists the files below a folder. Unlike a walk, it lets them vanish meanwhile. */
  public static List<Path> filesIn(Path folder) {
    File[] children = folder.toFile().listFiles();
    return children == null
        ? Stream.of(folder).filter(Files::isRegularFile).toList()
        : Stream.of(children).flatMap(child -> filesIn(child.toPath()).stream()).toList();
  }

  /** Returns the files that a registered checkpoint lists, the manifest first. */
  public static List<Path> filesOf(KeyedStateHandle handle) {
    var checkpoint = (IncrementalRemoteKeyedStateHandle) handle;
    Stream<StreamStateHandle> listed =
        Stream.concat(checkpoint.getSharedState().stream(), checkpoint.getPrivateState().stream())
            .map(IncrementalKeyedStateHandle.HandleAndLocalPath::getHandle);
    return Stream.concat(Stream.of(checkpoint.getMetaDataStateHandle()), listed)
        .map(file -> Path.of(((FileStateHandle) file).getFilePath().toUri()))
        .toList();
  }

  /** Returns the number of files, base and deltas, that a checkpoint lists. */
  public static int chainLength(KeyedStateHandle handle) {
    return filesOf(handle).size() - 1;
  }
}
