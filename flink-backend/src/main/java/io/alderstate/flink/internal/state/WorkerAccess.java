package io.alderstate.flink.internal.state;

import java.util.concurrent.RunnableFuture;
import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.runtime.checkpoint.CheckpointOptions;
import org.apache.flink.runtime.state.CheckpointStreamFactory;
import org.apache.flink.runtime.state.KeyGroupedInternalPriorityQueue;
import org.apache.flink.runtime.state.Keyed;
import org.apache.flink.runtime.state.KeyedStateHandle;
import org.apache.flink.runtime.state.PriorityComparable;
import org.apache.flink.runtime.state.SavepointResources;
import org.apache.flink.runtime.state.SnapshotResult;
import org.apache.flink.runtime.state.heap.HeapPriorityQueueElement;

/** The access of a thread other than the task's. It has no timers and takes no snapshots. */
final class WorkerAccess<K> extends StateAccess<K> {
  WorkerAccess(StateAccess<K> task, TypeSerializer<K> keySerializer) {
    super(task, keySerializer);
  }

  @Override
  public <T extends HeapPriorityQueueElement & PriorityComparable<? super T> & Keyed<?>>
      KeyGroupedInternalPriorityQueue<T> create(String name, TypeSerializer<T> serializer) {
    throw leftToTaskThread();
  }

  @Override
  public RunnableFuture<SnapshotResult<KeyedStateHandle>> snapshot(
      long checkpointId,
      long timestamp,
      CheckpointStreamFactory streams,
      CheckpointOptions options) {
    throw leftToTaskThread();
  }

  @Override
  public SavepointResources<K> savepoint() {
    throw leftToTaskThread();
  }

  @Override
  public void notifyCheckpointComplete(long checkpointId) {
    sweepExpired();
  }

  private static UnsupportedOperationException leftToTaskThread() {
    return new UnsupportedOperationException(
        "Only the task's thread has timers and takes snapshots.");
  }
}
