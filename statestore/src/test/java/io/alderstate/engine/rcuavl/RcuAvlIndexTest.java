package io.alderstate.engine.rcuavl;

import static io.alderstate.testing.Entries.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.engine.Index;
import io.alderstate.engine.NumberIndex;
import io.alderstate.testing.Stall;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.openjdk.jol.info.ClassLayout;

class RcuAvlIndexTest {
  /** In this order the keys make a perfect tree under 160, with 5 below 10 and 315 below 310. */
  private static final int[] KEYS = {
    160, 80, 240, 40, 120, 200, 280, 20, 60, 100, 140, 180, 220, 260, 300, 10, 30, 50, 70, 90, 110,
    130, 150, 170, 190, 210, 230, 250, 270, 290, 310, 5, 315
  };

  static final class Factory {
    static Index<String> create() {
      return new RcuAvlIndex<>();
    }

    private Factory() {}
  }

  private static NumberIndex newTree() {
    return NumberIndex.stalling(Factory.class, "create").with(KEYS);
  }

  private static Stall<String> beforeItsCommit(Callable<String> update) {
    Stall<String> stall = Stall.at(point -> point.startsWith("Node.tryClaim:"), update);
    assertThat(stall.point()).isNotNull();
    return stall;
  }

  /** Stalls an operation at each step in turn, on a new tree each time. Returns the points. */
  private static List<String> atEveryStep(
      Function<NumberIndex, String> operation, String result, Consumer<NumberIndex> meanwhile) {
    List<String> points = new ArrayList<>();
    while (true) {
      NumberIndex tree = newTree();
      try (Stall<String> stall = Stall.atStep(points.size(), () -> operation.apply(tree))) {
        if (stall.point() == null) {
          return points;
        }
        points.add(stall.point());
        Stall.finishing(
            () -> {
              meanwhile.accept(tree);
              return null;
            });
        assertThat(stall.resume()).as("stalled at %s", stall.point()).isEqualTo(result);
        tree.index().checkStructure();
      }
    }
  }

  @Test
  void anUpdateStalledInItsCommitStopsNoUpdateInADisjointSubtree() {
    Consumer<NumberIndex> onTheRight =
        tree -> {
          assertThat(tree.insert(318)).isNull();
          assertThat(tree.remove(280)).isEqualTo("280");
          assertThat(tree.put(200, "new")).isEqualTo("200");
          assertThat(tree.ascending()).contains(318).doesNotContain(280);
        };

    assertThat(atEveryStep(tree -> tree.insert(2), null, onTheRight))
        .contains("Node.tryClaim:compareAndSet", "Transaction.install:write left");
    assertThat(atEveryStep(tree -> tree.remove(40), "40", onTheRight))
        .contains("Node.tryClaim:compareAndSet", "Transaction.install:write left");
  }

  @Test
  void lookupsAndScansNeverWaitEvenForACommitAtTheRoot() {
    List<String> points =
        atEveryStep(
            tree -> tree.remove(160),
            "160",
            tree -> {
              for (int key : KEYS) {
                if (key != 160) {
                  assertThat(tree.get(key)).isEqualTo(Integer.toString(key));
                  assertThat(tree.descending()).contains(key);
                }
              }
            });

    assertThat(points).contains("Transaction.install:write left", "Node.retire:setRelease");
  }

  @Test
  void anUpdateOfTheSameNodesWaitsForTheCommitAndHoldsNoClaimMeanwhile() {
    NumberIndex tree = newTree();
    try (Stall<String> first =
            Stall.at(point -> point.startsWith("Transaction.install:"), () -> tree.remove(170));
        Stall<String> second =
            Stall.at(point -> point.endsWith(":parkNanos"), () -> tree.remove(160))) {
      assertThat(second.point()).isNotNull();
      assertThat(Stall.finishing(() -> tree.put(240, "new"))).isEqualTo("240");

      assertThat(first.resume()).isEqualTo("170");
      assertThat(second.resume()).isEqualTo("160");
    }
    assertThat(tree.get(240)).isEqualTo("new");
    assertThat(tree.ascending()).hasSize(KEYS.length - 2).doesNotContain(160, 170);
    tree.index().checkStructure();
  }

  @Test
  void aLookupOnThePathToASuccessorStillFindsItAfterItMovesUp() {
    assertThat(atEveryStep(tree -> tree.get(170), "170", tree -> tree.remove(160))).hasSize(6);
  }

  @Test
  void aLookupIsNotLedAstrayByARotation() {
    assertThat(atEveryStep(tree -> tree.get(5), "5", tree -> tree.insert(2))).hasSize(7);
  }

  @Test
  void aCopyDoesNotDiscardAnInsertBelowACopiedNode() {
    NumberIndex tree = newTree();
    try (Stall<String> rotation = beforeItsCommit(() -> tree.insert(2))) {
      tree.insert(15);
      rotation.resume();
    }
    assertThat(tree.ascending()).startsWith(2, 5, 10, 15, 20);
  }

  @Test
  void aCopyDoesNotBringBackAnOverwrittenValue() {
    NumberIndex tree = newTree();
    try (Stall<String> rotation = beforeItsCommit(() -> tree.insert(2))) {
      tree.put(10, "new");
      rotation.resume();
    }
    assertThat(tree.get(10)).isEqualTo("new");
  }

  @Test
  void nothingIsWrittenToANodeThatHasLeftTheTree() {
    NumberIndex tree = newTree();
    try (Stall<String> insert = beforeItsCommit(() -> tree.insert(15));
        Stall<String> overwrite = beforeItsCommit(() -> tree.put(10, "new"))) {
      tree.insert(2);
      insert.resume();
      overwrite.resume();
    }
    assertThat(tree.ascending()).startsWith(2, 5, 10, 15, 20);
    assertThat(tree.get(10)).isEqualTo("new");
  }

  @Test
  void aScanStaysInOrderWhenASubtreeTakesInKeysBeyondARemovedNode() {
    NumberIndex tree = new NumberIndex(new RcuAvlIndex<>()).with(40, 20, 60, 10, 30, 50, 70, 25);
    var scan = tree.index().ascending(bytes(0));
    scan.next();

    tree.remove(40);
    tree.insert(45);

    assertThat(NumberIndex.keys(scan)).containsExactly(20, 25, 30, 45, 50, 60, 70);
  }

  @Test
  void risingKeysGiveAPerfectTree() {
    RcuAvlIndex<String> index = new RcuAvlIndex<>();
    for (int key = 1; key < 1 << 12; key++) {
      new NumberIndex(index).insert(key);
    }

    assertThat(Node.height(index.anchor.left)).isEqualTo(12);
    index.checkStructure();
  }

  @Test
  void aNodeTakesTheStatedBytes() {
    assertThat(ClassLayout.parseClass(Node.class).instanceSize()).isEqualTo(Node.BYTES);
  }
}
