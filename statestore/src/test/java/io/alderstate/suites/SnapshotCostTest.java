package io.alderstate.suites;

import static io.alderstate.engine.SteppedIndex.accesses;
import static io.alderstate.testing.Entries.bytes;
import static io.alderstate.testing.Entries.numbers;
import static io.alderstate.testing.Entries.row;
import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.KeyRange;
import io.alderstate.Snapshot;
import io.alderstate.engine.CheckedMap;
import io.alderstate.testing.StallingLoader;
import io.alderstate.testing.Subject;
import java.util.List;
import java.util.function.IntConsumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

/** What snapshots and writes cost one another, counted in accesses to shared memory. */
@ParameterizedClass
@MethodSource("io.alderstate.testing.Subject#all")
class SnapshotCostTest {
  private static final int KEYS = 5000;

  /** Enough for a few searches, and far too few for a scan. */
  private static final int FEW = 300;

  private final CheckedMap map;

  SnapshotCostTest(Subject subject) {
    map = subject.newMap(StallingLoader.SHARED);
    map.load(numbers(0, KEYS));
  }

  @AfterEach
  void structureIsSound() {
    map.checkStructure();
  }

  @Test
  void theEndsOfASnapshotAreNearAfterEveryKeyIsOverwritten() {
    assertEndsAreNearAfter(key -> map.put(bytes(key), bytes("ff")));
  }

  @Test
  void theEndsOfASnapshotAreNearAfterEveryKeyIsRemovedAndPutAgain() {
    assertEndsAreNearAfter(
        key -> {
          map.remove(bytes(key));
          map.put(bytes(key), bytes("ff"));
        });
  }

  private void assertEndsAreNearAfter(IntConsumer write) {
    try (Snapshot snapshot = map.snapshot()) {
      for (int i = 0; i < KEYS; i++) {
        write.accept(i * 1237 % KEYS);
      }
      KeyRange middle = KeyRange.of(bytes(KEYS / 2), null);

      assertThat(accesses(() -> snapshot.first(KeyRange.all()))).isBetween(1, FEW);
      assertThat(accesses(() -> snapshot.last(KeyRange.all()))).isBetween(1, FEW);
      assertThat(accesses(() -> snapshot.first(middle))).isBetween(1, FEW);
      assertThat(row(snapshot.first(KeyRange.all()))).isEqualTo("00000000=00000000");
      assertThat(row(snapshot.last(KeyRange.all()))).isEqualTo("00001387=00001387");
    }
  }

  @Test
  void aWriteDoesNotVisitTheSnapshotsThatAreOlderThanWhatItReplaces() {
    List<Snapshot> open = Stream.generate(map::snapshot).limit(2 * FEW).toList();
    map.put(bytes(0), bytes("aa"));

    assertThat(accesses(() -> map.compareAndSet(bytes(0), bytes("aa"), bytes("bb"))))
        .isBetween(1, FEW);
    assertThat(open).allSatisfy(snapshot -> assertThat(snapshot.get(bytes(0))).isEqualTo(bytes(0)));
  }
}
