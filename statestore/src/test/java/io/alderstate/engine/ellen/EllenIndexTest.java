package io.alderstate.engine.ellen;

import static io.alderstate.engine.SteppedIndex.atomicSteps;
import static io.alderstate.engine.SteppedIndex.stallBefore;
import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.Engine;
import io.alderstate.engine.ExternalTreeContract;
import io.alderstate.engine.SteppedIndex;
import io.alderstate.testing.Stall;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class EllenIndexTest extends ExternalTreeContract {
  // Atomic steps: the first of either operation, then one of an insert and two of a delete.
  private static final int FLAG = 1;
  private static final int REPLACE = 2;
  private static final int MARK = 2;
  private static final int SPLICE = 3;

  EllenIndexTest() {
    super(Engine.ELLEN, EllenIndex.class);
  }

  @Test
  void uncontendedAnInsertTakesThreeAtomicStepsAndADeleteFour() {
    SteppedIndex tree = indexOf(2, 4, 6);

    assertThat(atomicSteps(() -> tree.put(3, "inserted"))).isEqualTo(3);
    assertThat(atomicSteps(() -> tree.put(3, "overwritten"))).isEqualTo(3);
    assertThat(atomicSteps(() -> tree.remove(3))).isEqualTo(4);
  }

  @Test
  void updatesFinishAFlaggedInsertButLookupsDoNot() {
    SteppedIndex tree = indexOf(1, 2);
    Stall<String> insert = stallBefore(REPLACE, () -> tree.put(3, "new"));
    assertThat(tree.get(3)).isNull();

    tree.put(0, "new");

    assertThat(tree.keys()).containsExactly(0, 1, 2, 3);
    assertThat(insert.resume()).isNull();
  }

  @ParameterizedTest
  @ValueSource(ints = {MARK, SPLICE})
  void aDeleteThatAnotherThreadFinishedReportsItsValue(int step) {
    SteppedIndex tree = indexOf(1, 2, 3);
    Stall<String> delete = stallBefore(step, () -> tree.remove(3));

    tree.put(0, "new");

    assertThat(tree.keys()).containsExactly(0, 1, 2);
    assertThat(delete.resume()).isEqualTo("old");
  }

  @Test
  void aDeleteBacksOutIfItsParentChangesBeforeTheMark() {
    SteppedIndex tree = indexOf(1, 2, 3);
    Stall<String> delete = stallBefore(MARK, () -> tree.remove(3));

    tree.put(4, "new");

    assertThat(delete.resume()).isEqualTo("old");
    assertThat(tree.keys()).containsExactly(1, 2, 4);
  }

  @Test
  void aHelperFinishesTheLowestOfAChainOfDeletesAndBacksOutTheRest() {
    SteppedIndex tree = indexOf(1, 2, 3, 4, 5);
    Stall<String> upper = stallBefore(MARK, () -> tree.remove(2));
    Stall<String> middle = stallBefore(MARK, () -> tree.remove(3));
    Stall<String> lowest = stallBefore(MARK, () -> tree.remove(4));

    Stall.finishing(() -> tree.put(0, "new"));

    assertThat(tree.keys()).containsExactly(0, 1, 2, 3, 5);
    tree.index.checkStructure();
    assertThat(upper.resume()).isEqualTo("old");
    assertThat(middle.resume()).isEqualTo("old");
    assertThat(lowest.resume()).isEqualTo("old");
    assertThat(tree.keys()).containsExactly(0, 1, 5);
  }

  @Test
  void aStaleCleanStateCannotBeFlagged() {
    SteppedIndex tree = indexOf(1, 2);
    Stall<String> insert = stallBefore(FLAG, () -> tree.put(3, "new"));

    tree.put(4, "new");

    insert.resume();
    assertThat(tree.keys()).containsExactly(1, 2, 3, 4);
  }

  @Test
  void aChildThatChangesAtAnyPointOfASearchIsNoticed() {
    for (int step = 0; ; step++) {
      SteppedIndex tree = indexOf(1, 2);
      Stall<String> insert = Stall.atStep(step, () -> tree.put(3, "new"));
      if (insert.point() == null) {
        assertThat(step).isGreaterThan(6);
        return;
      }

      tree.put(4, "new");

      insert.resume();
      assertThat(tree.keys()).as(insert.point()).containsExactly(1, 2, 3, 4);
    }
  }

  @Test
  void aLateInsertCannotBringBackADeletedKey() {
    SteppedIndex tree = indexOf(1, 2);
    Stall<String> late = stallBefore(REPLACE, () -> tree.put(3, "new"));
    tree.put(1, "helps the insert");
    assertThat(tree.remove(3)).isEqualTo("new");

    late.resume();

    assertThat(tree.keys()).containsExactly(1, 2);
  }
}
