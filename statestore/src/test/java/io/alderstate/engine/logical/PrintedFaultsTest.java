package io.alderstate.engine.logical;

import static io.alderstate.testing.Entries.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.engine.KeyHead;
import io.alderstate.engine.NumberIndex;
import io.alderstate.testing.Stall;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Each test fails on the algorithm as the paper prints it, or on a tempting repair of it. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class PrintedFaultsTest {
  private static NumberIndex stallingBst(int... keys) {
    return NumberIndex.stalling(LogicalOrderingIndex.class, "bst").with(keys);
  }

  /** Stops an operation in {@code method}, once it has made {@code accesses} there. */
  private static Stall<String> stallIn(String method, int accesses, Callable<String> operation) {
    int[] made = {0};
    Stall<String> stall =
        Stall.at(point -> point.startsWith(method + ":") && made[0]++ == accesses, operation);
    assertThat(stall.point()).isNotNull();
    return stall;
  }

  /** Algorithm 3 writes the successor's pred link first. */
  @Test
  void aKeyThatOneLookupFoundFromAboveIsFoundByTheNextFromBelow() {
    NumberIndex tree = stallingBst(20);
    try (Stall<String> fromAbove = stallIn("Ordering.ceiling", 0, () -> tree.get(15))) {
      tree.insert(10);
      try (Stall<String> halfLinked = stallIn("Ordering.link", 1, () -> tree.insert(15))) {
        assertThat(fromAbove.resume()).isEqualTo("15");
        assertThat(tree.get(15)).isEqualTo("15");
        halfLinked.resume();
      }
    }
  }

  /** A lookup that walks succ first and pred last does not fit the repaired insert. */
  @Test
  void aKeyThatAScanFoundFromBelowIsFoundFromAbove() {
    NumberIndex tree = stallingBst(10, 20);
    try (Stall<String> halfLinked = stallIn("Ordering.link", 1, () -> tree.insert(15))) {
      assertThat(tree.ascending()).containsExactly(10, 15, 20);
      assertThat(tree.get(15)).isEqualTo("15");
      assertThat(tree.descending()).containsExactly(20, 15, 10);
      halfLinked.resume();
    }
  }

  /** Algorithm 2 answers "absent" when it ends on a marked node. */
  @Test
  void aKeyInsertedAgainIsFoundWhileItsOldNodeIsStillInTheTree() {
    NumberIndex tree = stallingBst(40, 20, 10);
    try (Stall<String> removal = stallIn("Layout.detach", 0, () -> tree.remove(20))) {
      assertThat(tree.get(20)).isNull();
      assertThat(tree.put(20, "again")).isNull();

      assertThat(tree.get(20)).isEqualTo("again");
      removal.resume();
    }
    assertThat(tree.ascending()).containsExactly(10, 20, 40);
    tree.index().checkStructure();
  }

  /** The paper lets a removal take effect at the mark, and its min and max restart on one. */
  @Test
  void aMarkedKeyIsPresentForEveryReaderUntilItIsUnlinked() {
    NumberIndex tree = stallingBst(10);
    try (Stall<String> allButUnlinked = stallIn("Ordering.unlink", 3, () -> tree.remove(10))) {
      assertThat(allButUnlinked.point()).endsWith("write succ");
      assertThat(tree.get(10)).isEqualTo("10");
      assertThat(tree.ascending()).containsExactly(10);
      assertThat(tree.descending()).containsExactly(10);
      allButUnlinked.resume();
    }
    assertThat(tree.get(10)).isNull();
  }

  /** Algorithms 3 and 7 take a node with the key itself as its predecessor, and retry for ever. */
  @Test
  void anUpdateThatFindsItsKeyEnds() {
    NumberIndex tree = new NumberIndex(LogicalOrderingIndex.avl()).with(20, 10, 30);

    assertThat(tree.put(20, "new")).isEqualTo("20");
    assertThat(tree.remove(20)).isEqualTo("new");
    assertThat(tree.ascending()).containsExactly(10, 30);
  }

  /** Algorithm 13 returns the opposite of what Algorithm 12 expects. */
  @Test
  void rebalancingClimbsForAsLongAsHeightsChange() {
    LogicalOrderingIndex<String> index = LogicalOrderingIndex.avl();
    for (int key = 1; key < 1 << 12; key++) {
      new NumberIndex(index).insert(key);
    }

    assertThat(index.layout.root.left.height()).isEqualTo(12);
    index.checkStructure();
  }

  /** Algorithms 9 and 12 leave out lock releases. */
  @Test
  void everyUpdateReleasesAllItsLocks() {
    NumberIndex tree = new NumberIndex(LogicalOrderingIndex.avl());
    Random random = new Random(1);
    for (int i = 0; i < 5000; i++) {
      tree.put(random.nextInt(60), random.nextBoolean() ? "value" : null);
      tree.index().checkStructure();
    }
  }

  /** Algorithm 9 leaves out the rebalancing of a successor that moved into an unbalanced place. */
  @Test
  void aSuccessorTakesOverTheRebalancingOfTheNodeItReplaces() throws Exception {
    LogicalOrderingIndex<String> index = LogicalOrderingIndex.avl();
    NumberIndex tree = new NumberIndex(index).with(50, 20, 70, 10, 30, 60, 80, 5, 15, 35, 90, 2);
    Node<String> tallSide = index.layout.search(KeyHead.of(bytes(20)), bytes(20), null);

    tallSide.lockTree();
    FutureTask<String> unbalancesTheTop = runUntilItWaitsOrEnds(() -> tree.remove(90));
    FutureTask<String> removesTheTop = runUntilItWaitsOrEnds(() -> tree.remove(50));
    assertThat(unbalancesTheTop).isNotDone();
    assertThat(tree.get(50)).isNull();
    tallSide.unlockTree();

    assertThat(unbalancesTheTop.get()).isEqualTo("90");
    assertThat(removesTheTop.get()).isEqualTo("50");
    index.checkStructure();
  }

  private static FutureTask<String> runUntilItWaitsOrEnds(Callable<String> update)
      throws InterruptedException {
    FutureTask<String> task = new FutureTask<>(update);
    Thread thread = new Thread(task);
    thread.setDaemon(true);
    thread.start();
    while (!task.isDone() && thread.getState() != Thread.State.TIMED_WAITING) {
      Thread.sleep(1);
    }
    return task;
  }
}
