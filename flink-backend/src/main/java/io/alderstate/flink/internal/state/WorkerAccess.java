package io.alderstate.flink.internal.state;

import java.util.concurrent.RunnableFuture;
import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.runtime.checkpoint.CheckpointOptions;
import org.apache.flink.runtime.state.CheckpointStreamFactory;
import org.apache.flink.runtime.state.Keyed;
import org.apache.flink.runtime.state.KeyedStateHandle;
import org.apache.flink.runtime.state.PriorityComparable;
import org.apache.flink.runtime.state.SavepointResources;
import org.apache.flink.runtime.state.SnapshotResult;

/** The access of a thread other than the task's. It takes no part in checkpoints. */
final class WorkerAccess<K> extends StateAccess<K> {
  WorkerAccess(StateAccess<K> task, TypeSerializer<K> keySerializer) {
    super(task, keySerializer);
  }

  @Override
  <T extends Keyed<?> & PriorityComparable<? super T>> TimerSet<T> openTimers(
      StateStore shared, RegisteredState state, TypeSerializer<T> serializer) {
    return new WorkerTimers<>(shared, state, serializer);
  }

  @Override
  public RunnableFuture<SnapshotResult<KeyedStateHandle>> snapshot(
      long checkpointId,
      long timestamp,
      CheckpointStreamFactory streams,
      CheckpointOptions options) {
    throw takenByTaskThread();
  }

  @Override
  public SavepointResources<K> savepoint() {
    throw takenByTaskThread();
  }

  @Override
  public void notifyCheckpointComplete(long checkpointId) {
    sweepExpired();
  }

  private static UnsupportedOperationException takenByTaskThread() {
    return new UnsupportedOperationException("Only the task's thread takes snapshots.");
  }
}
