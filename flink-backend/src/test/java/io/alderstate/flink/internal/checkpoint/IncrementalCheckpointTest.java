package io.alderstate.flink.internal.checkpoint;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.alderstate.Engine;
import io.alderstate.flink.AlderOptions;
import io.alderstate.flink.testing.Backends;
import io.alderstate.flink.testing.Storage;
import io.alderstate.flink.testing.Task;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import org.apache.flink.runtime.checkpoint.CheckpointOptions;
import org.apache.flink.runtime.checkpoint.CheckpointType;
import org.apache.flink.runtime.state.CheckpointStateOutputStream;
import org.apache.flink.runtime.state.CheckpointStreamFactory;
import org.apache.flink.runtime.state.CheckpointedStateScope;
import org.apache.flink.runtime.state.IncrementalKeyedStateHandle;
import org.apache.flink.runtime.state.KeyedStateHandle;
import org.apache.flink.runtime.state.StreamStateHandle;
import org.apache.flink.util.concurrent.FutureUtils;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Bases and deltas. {@link SortedFilesCheckpointTest} has the checkpoints of a task that can spill.
 */
class IncrementalCheckpointTest {
  private static final int KEYS = 5000;

  private Storage storage;
  private Task task;

  @BeforeEach
  void open(@TempDir Path directory) throws Exception {
    storage = new Storage(directory);
    task = Task.withoutSpilling(AlderOptions.MAX_CHAIN_LENGTH.key(), "4").open().fill(KEYS, 0);
  }

  @AfterEach
  void close() throws Exception {
    task.close();
  }

  @Test
  void uploadsOnlyWhatChangedAndReportsIt() throws Exception {
    KeyedStateHandle base = storage.checkpoint(task, 1);
    KeyedStateHandle next = storage.checkpoint(task.fill(1, 2), 2);

    assertThat(Storage.filesOf(next)).contains(Storage.filesOf(base).get(1));
    assertThat(task.metric("lastDeltaBytes"))
        .isEqualTo(Files.size(Storage.filesOf(next).get(2)))
        .isLessThan(250);
    assertThat(next.getCheckpointedSize())
        .isEqualTo(task.metric("lastDeltaBytes") + Files.size(Storage.filesOf(next).get(0)));
    assertThat(task.metric("chainLength")).isEqualTo(2);
    assertThat(task.metric("entries")).isEqualTo(KEYS);
    assertThat(task.metric("bytes")).isBetween(20L * KEYS, task.metric("heapBytes"));
    assertFirstKeyIs(2, next);
  }

  @Test
  void synchronousPartWritesNothingAndFixesTheContents() throws Exception {
    var upload = storage.start(task.fill(1, 1), 1, CheckpointType.CHECKPOINT);
    assertThat(storage.files()).isEmpty();
    task.fill(KEYS, 2);
    assertFirstKeyIs(1, storage.register(FutureUtils.runIfNotDoneAndGet(upload), 1));
  }

  @Test
  void checkpointWithoutChangesAddsNoFile() throws Exception {
    storage.checkpoint(task, 1);
    assertThat(Storage.chainLength(storage.checkpoint(task.fill(KEYS, 0), 2))).isOne();
  }

  @Test
  void longChainGetsANewBase() throws Exception {
    List<Integer> lengths = new ArrayList<>();
    for (int id = 1; id <= 6; id++) {
      lengths.add(Storage.chainLength(storage.checkpoint(task.fill(1, id), id)));
    }
    assertThat(lengths).containsExactly(1, 2, 3, 4, 1, 2);
  }

  @Test
  void jobWhoseBasesAlwaysTimeOutStillCompletesCheckpoints() throws Exception {
    long id = fillChain();
    for (int length = 5; length <= 7; length++) {
      KeyedStateHandle base = storage.unconfirmed(task.fill(1, ++id), id);
      assertThat(Storage.chainLength(base)).isOne();
      base.discardState();
      task.abort(id);

      // Another task's base fails this one.
      storage.unconfirmed(task.fill(1, ++id), id).discardState();
      task.abort(id);

      KeyedStateHandle delta = storage.checkpoint(task.fill(1, ++id), id);
      storage.registry.unregisterUnusedState(id);
      assertThat(Storage.chainLength(delta)).isEqualTo(length);
      assertFirstKeyIs(id, delta);
    }
    assertThat(Storage.chainLength(storage.checkpoint(task, ++id))).isOne();
    assertThat(Storage.chainLength(storage.checkpoint(task.fill(1, 0), ++id))).isEqualTo(2);
  }

  @Test
  void oldChainIsNotUsedWhileAnyBaseMayHaveReplacedIt() throws Exception {
    long id = fillChain();
    storage.unconfirmed(task, ++id);
    storage.registry.unregisterUnusedState(id); // It completed, but its notice is lost.
    storage.unconfirmed(task, ++id).discardState();
    task.abort(id);

    KeyedStateHandle next = storage.checkpoint(task.fill(1, 9), ++id);
    assertThat(Storage.chainLength(next)).isOne();
    assertFirstKeyIs(9, next);
  }

  /** Takes checkpoints until the next is due to be a base, and returns the last one's id. */
  private long fillChain() throws Exception {
    for (int id = 1; id <= 4; id++) {
      storage.checkpoint(task.fill(1, id), id);
    }
    return 4;
  }

  @Test
  void chainOfMostlyOverwrittenEntriesGetsANewBase() throws Exception {
    List<Integer> lengths = new ArrayList<>();
    for (int id = 1; id <= 4; id++) {
      lengths.add(Storage.chainLength(storage.checkpoint(task.fill(KEYS, id), id)));
    }
    assertThat(lengths).containsExactly(1, 2, 3, 1);
  }

  @Test
  void incrementalFalseSharesNothing() throws Exception {
    try (Task full = Task.on(Backends.alder(Engine.DEFAULT, false)).open().fill(KEYS, 0)) {
      KeyedStateHandle first = storage.checkpoint(full, 1);
      KeyedStateHandle second = storage.checkpoint(full.fill(1, 2), 2);
      first.discardState();
      assertThat(((IncrementalKeyedStateHandle) second).getSharedStateHandles()).isEmpty();
      assertThat(storage.files()).containsExactlyInAnyOrderElementsOf(Storage.filesOf(second));
      assertFirstKeyIs(2, second);
    }
  }

  @Test
  void checkpointDiscardedOnTheTaskManagerTakesNoOtherOnesFiles() throws Exception {
    KeyedStateHandle first = storage.checkpoint(task.fill(1, 1), 1);
    storage.upload(task.fill(1, 2), 2, CheckpointType.CHECKPOINT).discardState();
    assertThat(storage.files()).containsExactlyInAnyOrderElementsOf(Storage.filesOf(first));

    KeyedStateHandle third = storage.checkpoint(task, 3);
    assertThat(Storage.chainLength(third)).isEqualTo(2);
    assertFirstKeyIs(1, first);
    assertFirstKeyIs(2, third);
  }

  @Test
  void overlappingCheckpointsWithALateNoticeLoseNoFile() throws Exception {
    KeyedStateHandle first = storage.unconfirmed(task.fill(1, 1), 1);
    KeyedStateHandle second = storage.unconfirmed(task.fill(1, 2), 2);
    task.confirm(1);
    first.discardState();
    storage.registry.unregisterUnusedState(2);

    KeyedStateHandle third = storage.unconfirmed(task.fill(1, 3), 3);
    task.confirm(2);
    second.discardState();
    storage.registry.unregisterUnusedState(3);
    assertFirstKeyIs(3, third);
  }

  @Test
  void savepointLeavesTheChainAlone() throws Exception {
    storage.checkpoint(task, 1);
    KeyedStateHandle savepoint = storage.nativeSavepoint(task, 2);
    task.confirm(2);
    savepoint.discardState();
    KeyedStateHandle third = storage.checkpoint(task.fill(1, 3), 3);

    assertThat(Storage.chainLength(third)).isEqualTo(2);
    assertThat(task.metric("lastDeltaBytes")).isBetween(1L, 250L);
    assertFirstKeyIs(3, third);
  }

  @Test
  void restoredTaskBuildsOnTheCheckpointItClaimed() throws Exception {
    try (Task restored = Task.onAlder().restore(storage.checkpoint(task, 7))) {
      // Under Flink's changelog, ids can restart below the restored one.
      KeyedStateHandle next = storage.checkpoint(restored.fill(1, 1), 1);
      assertThat(Storage.chainLength(next)).isEqualTo(2);
      assertFirstKeyIs(1, next);
    }
  }

  @Test
  void unclaimedCheckpointIsNeverBuiltOnEvenIfTheFullOnesNoticeIsLost() throws Exception {
    KeyedStateHandle foreign = storage.checkpoint(task, 1);
    try (Task restored = Task.onAlder().restore(foreign)) {
      KeyedStateHandle full =
          storage.register(storage.upload(restored, 2, CheckpointType.FULL_CHECKPOINT), 2);
      KeyedStateHandle next = storage.checkpoint(restored, 3);
      assertThat(Storage.filesOf(foreign))
          .doesNotContainAnyElementsOf(Storage.filesOf(full))
          .doesNotContainAnyElementsOf(Storage.filesOf(next));
    }
  }

  @Test
  void storageThatRefusesReuseGetsABaseAndOneThatAllowsItIsTold() throws Exception {
    KeyedStateHandle base = storage.checkpoint(task, 1);
    WatchedStreams streams = new WatchedStreams(storage.streams());
    assertThat(Storage.chainLength(checkpoint(2, streams))).isEqualTo(2);
    assertThat(streams.reused)
        .containsExactly(
            ((IncrementalKeyedStateHandle) base).getSharedStateHandles().get(0).getHandle());

    streams.allowsReuse = false;
    assertThat(Storage.chainLength(checkpoint(3, streams))).isOne();
  }

  @Test
  void failedUploadLeavesNoFileAndTheNextCheckpointIsWhole() throws Exception {
    KeyedStateHandle base = storage.checkpoint(task, 1);
    WatchedStreams streams = new WatchedStreams(storage.streams());
    streams.streamsLeft = 1;
    assertThatThrownBy(() -> checkpoint(2, streams)).hasRootCauseMessage("Storage is full.");
    assertThat(storage.files()).containsExactlyInAnyOrderElementsOf(Storage.filesOf(base));
    assertFirstKeyIs(2, storage.checkpoint(task, 3));
  }

  private KeyedStateHandle checkpoint(long id, CheckpointStreamFactory streams) throws Exception {
    CheckpointOptions options = Storage.options(CheckpointType.CHECKPOINT);
    var upload = task.fill(1, id).backend.snapshot(id, 0, streams, options);
    return storage.register(FutureUtils.runIfNotDoneAndGet(upload), id);
  }

  private static void assertFirstKeyIs(long value, KeyedStateHandle checkpoint) throws Exception {
    try (Task restored = Task.onAlder().restore(checkpoint)) {
      assertThat(restored.key(0).value().value()).isEqualTo(value);
      assertThat(restored.metric("entries")).isEqualTo(KEYS);
    }
  }

  static final class WatchedStreams implements CheckpointStreamFactory {
    final CheckpointStreamFactory real;
    final List<StreamStateHandle> reused = new ArrayList<>();
    boolean allowsReuse = true;
    int streamsLeft = Integer.MAX_VALUE;

    WatchedStreams(CheckpointStreamFactory real) {
      this.real = real;
    }

    @Override
    public CheckpointStateOutputStream createCheckpointStateOutputStream(
        CheckpointedStateScope scope) throws IOException {
      if (streamsLeft-- <= 0) {
        throw new IOException("Storage is full.");
      }
      return real.createCheckpointStateOutputStream(scope);
    }

    @Override
    public boolean couldReuseStateHandle(StreamStateHandle file) {
      return allowsReuse;
    }

    @Override
    public void reusePreviousStateHandle(Collection<? extends StreamStateHandle> files) {
      reused.addAll(files);
    }

    @Override
    public boolean canFastDuplicate(StreamStateHandle file, CheckpointedStateScope scope) {
      return false;
    }

    @Override
    public List<StreamStateHandle> duplicate(
        List<StreamStateHandle> files, CheckpointedStateScope scope) {
      throw new UnsupportedOperationException();
    }
  }
}
