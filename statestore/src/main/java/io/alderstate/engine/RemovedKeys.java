package io.alderstate.engine;

import io.alderstate.engine.ExternalTree.Branch;
import io.alderstate.engine.ExternalTree.Leaf;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Objects;
import java.util.concurrent.atomic.LongAdder;

/**
 * Counts the keys that only a branch of an {@link ExternalTree} still holds. It is bookkeeping: no
 * search or update depends on it.
 */
public final class RemovedKeys {
  /*
   * A branch shares its key's array with one leaf, the leftmost on its right, and may outlive it.
   * The two can be leaving at once, so the branch's state decides which thread counts:
   *
   *   SHARED  --the leaf leaves: add-->  SOLE  --the branch leaves: subtract-->  GONE
   *   SHARED  --the branch leaves-->  GONE
   */

  private static final int SHARED = 0;
  private static final int SOLE = 1;
  private static final int GONE = 2;

  private static final VarHandle STATE =
      Handles.field(MethodHandles.lookup().in(Branch.class), "keyState", int.class);

  private final LongAdder bytes = new LongAdder();

  RemovedKeys() {}

  /** Notes a delete. Only the last branch at which the search went right can share its key. */
  public void leafLeft(Leaf<?> leaf, Branch<?> lastRightTurn, Branch<?> parent) {
    // The parent leaves with the leaf.
    if (lastRightTurn != parent
        && lastRightTurn.key() == leaf.key()
        && STATE.compareAndSet(lastRightTurn, SHARED, SOLE)) {
      bytes.add(keyBytes(lastRightTurn));
    }
  }

  /** Notes that {@code branch} is out of the tree. */
  public void branchLeft(Branch<?> branch) {
    if ((int) STATE.getAndSet(branch, GONE) == SOLE) {
      bytes.add(-keyBytes(branch));
    }
  }

  long bytes() {
    return bytes.sum();
  }

  static long keyBytes(Branch<?> branch) {
    return HeapLayout.array(Objects.requireNonNull(branch.key()).length);
  }
}
