package io.alderstate.suites;

import static io.alderstate.testing.Entries.bytes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.alderstate.KeyRange;
import io.alderstate.Snapshot;
import io.alderstate.engine.CheckedMap;
import io.alderstate.testing.Subject;
import java.lang.ref.WeakReference;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;
import org.openjdk.jol.info.GraphStats;

/** Memory comes back. Sizes are those of the reachable objects, so no collector is involved. */
@ParameterizedClass
@MethodSource("io.alderstate.testing.Subject#all")
class MemoryTest {
  private static final int KEYS = 3000;

  static {
    System.setProperty("jol.magicFieldOffset", "true"); // Lets JOL read the fields of records.
  }

  private final Subject subject;
  private final CheckedMap map;
  private final long full;

  MemoryTest(Subject subject) {
    this.subject = subject;
    map = subject.newMap();
    fill();
    full = retained(map);
  }

  @AfterEach
  void structureIsSound() {
    map.checkStructure();
  }

  private void fill() {
    Random random = new Random(1);
    for (int i = 0; i < KEYS; i++) {
      map.put(bytes(random.nextInt()), new byte[32]);
    }
  }

  private static long retained(Object... roots) {
    return GraphStats.parseInstance(roots).totalSize();
  }

  @Test
  void afterScatteredRemovals() {
    Random random = new Random(1);
    for (int i = 0; i < KEYS; i++) {
      byte[] key = bytes(random.nextInt());
      if (i % 20 != 0) {
        map.remove(key);
      }
    }

    assertThat(retained(map)).isLessThan(full / 8);
  }

  @Test
  void afterASnapshotIsClosed() {
    Snapshot snapshot = map.snapshot();
    map.removeRange(KeyRange.all());
    assertThat(retained(map, snapshot)).isGreaterThan(32L * KEYS);

    snapshot.close();

    assertThat(retained(map, snapshot)).isLessThan(full / 20);
  }

  @Test
  void afterASnapshotIsForgotten() {
    WeakReference<Snapshot> forgotten = new WeakReference<>(map.snapshot());
    map.removeRange(KeyRange.all());
    for (int i = 0; i < 100 && forgotten.get() != null; i++) {
      System.gc();
    }

    assertThat(retained(map)).isLessThan(full / 20);
  }

  @Test
  void behindAWindowOfRisingKeys() {
    map.removeRange(KeyRange.all());
    for (int i = 0; i < 10 * KEYS; i++) {
      map.put(bytes(i), new byte[32]);
      map.remove(bytes(i - 50));
    }

    assertThat(retained(map)).isLessThan(full / 10);
  }

  @Test
  void theEstimateIsNearTheRealSize() {
    // The estimate is made for nodes of the default size, so tiny ones take more.
    if (subject.equals(Subject.TINY_BTREE)) {
      assertThat(map.heapBytes()).isBetween(map.bytes(), full);
    } else {
      assertThat(map.heapBytes()).isCloseTo(full, withinPercentage(20));
    }
  }
}
