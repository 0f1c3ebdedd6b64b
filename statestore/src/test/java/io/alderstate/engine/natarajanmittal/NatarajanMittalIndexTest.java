package io.alderstate.engine.natarajanmittal;

import static io.alderstate.engine.SteppedIndex.atomicSteps;
import static io.alderstate.engine.SteppedIndex.stallBefore;
import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.Engine;
import io.alderstate.engine.ExternalTreeContract;
import io.alderstate.engine.SteppedIndex;
import io.alderstate.testing.Stall;
import org.junit.jupiter.api.Test;

class NatarajanMittalIndexTest extends ExternalTreeContract {
  // The atomic steps of a delete, after the flag.
  private static final int TAG = 2;
  private static final int SPLICE = 3;

  NatarajanMittalIndexTest() {
    super(Engine.NATARAJAN_MITTAL, NatarajanMittalIndex.class);
  }

  @Test
  void uncontendedAnInsertTakesOneAtomicStepAndADeleteThree() {
    SteppedIndex tree = indexOf(2, 4, 6);

    assertThat(atomicSteps(() -> tree.put(3, "inserted"))).isEqualTo(1);
    assertThat(atomicSteps(() -> tree.put(3, "overwritten"))).isEqualTo(1);
    assertThat(atomicSteps(() -> tree.remove(3))).isEqualTo(3);
  }

  @Test
  void aFlaggedLeafIsPresentUntilItIsUnlinked() {
    SteppedIndex tree = indexOf(1, 2);
    Stall<String> delete = stallBefore(SPLICE, () -> tree.remove(1));

    assertThat(tree.get(1)).isEqualTo("old");
    assertThat(tree.putIfAbsent(1, "new")).isEqualTo("old");
    assertThat(tree.keys()).containsExactly(1, 2);

    assertThat(delete.resume()).isEqualTo("old");
    assertThat(tree.get(1)).isNull();
  }

  @Test
  void anOverwriteOfAFlaggedLeafFinishesTheDeleteFirst() {
    SteppedIndex tree = indexOf(1, 2);
    Stall<String> delete = stallBefore(TAG, () -> tree.remove(1));

    assertThat(tree.put(1, "new")).isNull();

    assertThat(delete.resume()).isEqualTo("old");
    assertThat(tree.get(1)).isEqualTo("new");
  }

  @Test
  void anInsertAtATaggedEdgeFinishesTheDeleteOfTheSibling() {
    SteppedIndex tree = indexOf(1, 2);
    Stall<String> delete = stallBefore(SPLICE, () -> tree.remove(1));

    tree.put(3, "new");

    assertThat(tree.keys()).containsExactly(2, 3);
    assertThat(delete.resume()).isEqualTo("old");
  }

  @Test
  void anInsertBesideAFlaggedEdgeNeitherHelpsNorIsLost() {
    SteppedIndex tree = indexOf(1, 2);
    Stall<String> delete = stallBefore(TAG, () -> tree.remove(1));

    assertThat(atomicSteps(() -> tree.put(3, "new"))).isEqualTo(1);

    assertThat(delete.resume()).isEqualTo("old");
    assertThat(tree.keys()).containsExactly(2, 3);
  }

  @Test
  void aPromotedSiblingKeepsItsFlag() {
    SteppedIndex tree = indexOf(1, 2);
    Stall<String> delete = stallBefore(TAG, () -> tree.remove(2));
    tree.remove(1);

    // Without the flag this would overwrite the value that the stalled delete also returns.
    assertThat(tree.put(2, "new")).isNull();

    assertThat(delete.resume()).isEqualTo("old");
    assertThat(tree.get(2)).isEqualTo("new");
  }

  @Test
  void oneCompareAndSetRemovesSeveralLeaves() {
    SteppedIndex tree = indexOf(1, 2, 3, 4, 5);
    Stall<String> first = stallBefore(SPLICE, () -> tree.remove(1));
    Stall<String> second = stallBefore(SPLICE, () -> tree.remove(2));
    assertThat(tree.keys()).containsExactly(1, 2, 3, 4, 5);

    assertThat(atomicSteps(() -> tree.remove(3))).isEqualTo(3);

    assertThat(tree.keys()).containsExactly(4, 5);
    assertThat(first.resume()).isEqualTo("old");
    assertThat(second.resume()).isEqualTo("old");
  }
}
