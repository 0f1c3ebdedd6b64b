package io.alderstate.flink.internal.state;

import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.core.memory.DataOutputSerializer;
import org.apache.flink.runtime.state.Keyed;

/**
 * The timers of one state as a worker thread sees them. It adds and removes timers of its own keys
 * in the shared tree, and marks their key groups for the task's {@link TimerQueue} to read again.
 */
final class WorkerTimers<T extends Keyed<?>> extends TimerSet<T> {
  WorkerTimers(StateStore store, RegisteredState state, TypeSerializer<T> serializer) {
    super(store, state, serializer);
  }

  @Override
  boolean added(int group, DataOutputSerializer entry) {
    state.groupsChangedByWorkers().add(group);
    return true;
  }

  @Override
  boolean removed(int group, DataOutputSerializer entry) {
    return added(group, entry);
  }

  @Override
  public T peek() {
    throw firedByTaskThread();
  }

  @Override
  public T poll() {
    throw firedByTaskThread();
  }

  @Override
  public boolean isEmpty() {
    throw firedByTaskThread();
  }

  private static UnsupportedOperationException firedByTaskThread() {
    return new UnsupportedOperationException("Only the task's thread knows the next timer.");
  }
}
