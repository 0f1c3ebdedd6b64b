package io.alderstate.flink.jobs;

import io.alderstate.flink.testing.States;
import io.alderstate.flink.testing.ThisFlink;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.flink.api.common.state.CheckpointListener;
import org.apache.flink.api.common.state.ListState;
import org.apache.flink.runtime.state.FunctionInitializationContext;
import org.apache.flink.runtime.state.FunctionSnapshotContext;
import org.apache.flink.streaming.api.checkpoint.CheckpointedFunction;

/** A source that counts from 0 and checkpoints its place. A subclass sets the pace. */
@SuppressWarnings("deprecation") // The older interface is by far the shorter to pace by hand.
abstract class NumberSource
    implements ThisFlink.Source<Long>, CheckpointedFunction, CheckpointListener {
  private static final long serialVersionUID = 1L;

  /** The number that this attempt started at. */
  long first;

  long next;

  /** What {@link #next} was in this attempt's last completed checkpoint. */
  volatile long checkpointed;

  volatile boolean cancelled;

  private final Map<Long, Long> nextByCheckpoint = new HashMap<>();
  private transient ListState<Long> position;

  @Override
  public final void cancel() {
    cancelled = true;
  }

  @Override
  public final void initializeState(FunctionInitializationContext context) throws Exception {
    position = context.getOperatorStateStore().getListState(States.list());
    position.get().forEach(restored -> next = restored);
    first = next;
  }

  @Override
  public final void snapshotState(FunctionSnapshotContext context) throws Exception {
    position.update(List.of(next));
    nextByCheckpoint.put(context.getCheckpointId(), next);
  }

  @Override
  public void notifyCheckpointComplete(long checkpointId) throws IOException {
    checkpointed = Math.max(checkpointed, nextByCheckpoint.getOrDefault(checkpointId, 0L));
  }
}
