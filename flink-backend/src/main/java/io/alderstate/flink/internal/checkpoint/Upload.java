package io.alderstate.flink.internal.checkpoint;

import static java.util.Objects.requireNonNull;

import io.alderstate.flink.internal.state.KeyLayout;
import io.alderstate.flink.internal.state.StateInfo;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import org.apache.flink.core.fs.CloseableRegistry;
import org.apache.flink.runtime.checkpoint.CheckpointOptions;
import org.apache.flink.runtime.state.CheckpointStateOutputStream;
import org.apache.flink.runtime.state.CheckpointStreamFactory;
import org.apache.flink.runtime.state.CheckpointStreamWithResultProvider;
import org.apache.flink.runtime.state.CheckpointedStateScope;
import org.apache.flink.runtime.state.IncrementalKeyedStateHandle;
import org.apache.flink.runtime.state.IncrementalRemoteKeyedStateHandle;
import org.apache.flink.runtime.state.KeyGroupRange;
import org.apache.flink.runtime.state.KeyedStateHandle;
import org.apache.flink.runtime.state.SnapshotResources;
import org.apache.flink.runtime.state.SnapshotResult;
import org.apache.flink.runtime.state.SnapshotStrategy;
import org.apache.flink.runtime.state.StateUtil;
import org.apache.flink.runtime.state.StreamStateHandle;
import org.apache.flink.util.function.ThrowingConsumer;
import org.jspecify.annotations.Nullable;

/** The asynchronous part of one checkpoint or native savepoint. If it fails, it leaves no file. */
final class Upload
    implements SnapshotStrategy<KeyedStateHandle, SnapshotResources>, SnapshotResources {

  /** What is to be saved. The upload releases the snapshot. */
  record Source(
      KeyLayout layout,
      KeyGroupRange keyGroups,
      List<StateInfo> states,
      long generation,
      ByteBuffer serializers,
      SharedSnapshot snapshot) {}

  /**
   * Where it goes.
   *
   * @param shared true if later checkpoints may list the files
   */
  record Target(UUID backendId, boolean shared, @Nullable LocalCopy local) {}

  /** Told once every file is in storage. */
  interface Listener {
    void uploaded(List<Segment> chain, long deltaBytes);
  }

  private final Source source;
  private final CheckpointHistory.@Nullable Parent parent;
  private final Target target;
  private final Listener listener;
  private final List<StreamStateHandle> written = new ArrayList<>();

  Upload(
      Source source, CheckpointHistory.@Nullable Parent parent, Target target, Listener listener) {
    this.source = source;
    this.parent = parent;
    this.target = target;
    this.listener = listener;
  }

  @Override
  public SnapshotResources syncPrepareResources(long checkpointId) {
    return this;
  }

  @Override
  public void release() {
    source.snapshot().release();
    if (parent != null) {
      parent.snapshot().release();
    }
  }

  @Override
  public SnapshotResultSupplier<KeyedStateHandle> asyncSnapshot(
      SnapshotResources resources,
      long checkpointId,
      long timestamp,
      CheckpointStreamFactory streams,
      CheckpointOptions options) {
    return cancellation -> {
      boolean done = false;
      try {
        SnapshotResult<KeyedStateHandle> result = run(checkpointId, streams, cancellation);
        done = true;
        return result;
      } finally {
        if (!done) {
          discard();
        }
      }
    };
  }

  private SnapshotResult<KeyedStateHandle> run(
      long checkpointId, CheckpointStreamFactory streams, CloseableRegistry cancellation)
      throws IOException {
    List<Segment> chain = new ArrayList<>(parent == null ? List.of() : parent.chain());
    List<IncrementalKeyedStateHandle.HandleAndLocalPath> files = new ArrayList<>();
    chain.forEach(reused -> files.add(listing(reused.placeholder(), reused)));

    long deltaBytes = 0;
    SegmentWriter entries =
        new SegmentWriter(source, parent == null ? null : parent.snapshot().get());
    if (entries.isNeeded()) {
      String name = Segment.newName(parent == null);
      CheckpointedStateScope scope =
          target.shared() ? CheckpointedStateScope.SHARED : CheckpointedStateScope.EXCLUSIVE;
      StreamStateHandle file =
          write(name, scope, streams, cancellation, out -> entries.write(name, out));
      Segment segment = new Segment(name, entries.entryBytes(), file, null);
      chain.add(segment);
      files.add(listing(file, segment));
      deltaBytes = parent == null ? 0 : file.getStateSize();
    }
    StreamStateHandle manifest =
        write(
            Manifest.FILE_NAME,
            CheckpointedStateScope.EXCLUSIVE,
            streams,
            cancellation,
            out -> Manifest.write(source.generation(), source.serializers(), chain, out));

    KeyedStateHandle remote =
        new IncrementalRemoteKeyedStateHandle(
            target.backendId(),
            source.keyGroups(),
            checkpointId,
            target.shared() ? files : new ArrayList<>(),
            target.shared() ? new ArrayList<>() : files,
            manifest,
            written.stream().mapToLong(StreamStateHandle::getStateSize).sum());
    LocalCopy copy = target.local();
    KeyedStateHandle local =
        copy == null
            ? null
            : copy.complete(chain, source.keyGroups(), target.shared(), cancellation);
    if (cancellation.isClosed()) {
      throw new IOException("Checkpoint " + checkpointId + " was cancelled.");
    }
    chain.replaceAll(s -> s.withLocal(copy == null || local == null ? null : copy.file(s.name())));
    listener.uploaded(List.copyOf(chain), deltaBytes);
    return local == null ? SnapshotResult.of(remote) : SnapshotResult.withLocalState(remote, local);
  }

  private StreamStateHandle write(
      String name,
      CheckpointedStateScope scope,
      CheckpointStreamFactory streams,
      CloseableRegistry cancellation,
      ThrowingConsumer<OutputStream, IOException> content)
      throws IOException {
    CheckpointStateOutputStream remote = streams.createCheckpointStateOutputStream(scope);
    LocalCopy copy = target.local();
    // Closing a stream that was not finished deletes what it wrote.
    try (CheckpointStreamWithResultProvider out =
        copy == null
            ? new CheckpointStreamWithResultProvider.PrimaryStreamOnly(remote)
            : copy.tee(remote, name)) {
      cancellation.registerCloseable(out);
      content.accept(out.getCheckpointOutputStream());
      StreamStateHandle file =
          requireNonNull(out.closeAndFinalizeCheckpointStreamResult().getJobManagerOwnedSnapshot());
      written.add(file);
      cancellation.unregisterCloseable(out);
      return file;
    }
  }

  private void discard() {
    written.forEach(StateUtil::discardStateObjectQuietly);
    if (target.local() != null) {
      target.local().discard();
    }
  }

  private static IncrementalKeyedStateHandle.HandleAndLocalPath listing(
      StreamStateHandle file, Segment segment) {
    return IncrementalKeyedStateHandle.HandleAndLocalPath.of(file, segment.name());
  }
}
