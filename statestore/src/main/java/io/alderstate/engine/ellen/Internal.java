package io.alderstate.engine.ellen;

import io.alderstate.engine.ExternalTree.Branch;
import io.alderstate.engine.ExternalTree.Leaf;
import io.alderstate.engine.Handles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/** A branch with the field through which updates claim its children. */
final class Internal<V> extends Branch<V> {
  private static final VarHandle STATE =
      Handles.field(MethodHandles.lookup(), "state", State.class);

  /** The paper's {@code update} field. */
  private volatile State<V> state;

  @SuppressWarnings("NullAway.Init") // The handle sets the field, without a fence.
  Internal(Leaf<V> left, Leaf<V> right) {
    super(left, right);
    STATE.set(this, new State.Clean<V>());
  }

  State<V> state() {
    return state;
  }

  boolean compareAndSetState(State<V> expected, State<V> update) {
    return STATE.compareAndSet(this, expected, update);
  }
}
