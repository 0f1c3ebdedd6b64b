package io.alderstate.tiered;

import static io.alderstate.testing.Entries.bytes;
import static io.alderstate.testing.Entries.number;
import static io.alderstate.testing.Entries.rows;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.alderstate.Cursor;
import io.alderstate.Direction;
import io.alderstate.KeyRange;
import io.alderstate.Snapshot;
import io.alderstate.testing.Entries;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** What a map does as its state passes the limit, and as it shrinks again. */
class SpillTest extends TieredMapFixture {

  @Test
  void stateThatFitsTouchesNoDisk() {
    TieredMap map = open("map");
    fill(map, 0, FITS);

    assertThat(settled(map).spilled()).isFalse();
    assertThat(directory.resolve("map")).doesNotExist();
    assertThat(events).isEmpty();
  }

  @Test
  void tenTimesTheLimitIsHeldWithinIt() {
    TieredMap map = open("map");
    for (int key = 0; key < TEN_TIMES; key++) {
      map.put(scattered(key), value(key));
      if (key % 100 == 0) {
        assertThat(map.metrics().memoryBytes()).isLessThan(LIMIT * 11 / 10);
      }
    }

    assertThat(map.size()).isEqualTo(TEN_TIMES);
    for (int key = 0; key < TEN_TIMES; key += 7) {
      assertThat(map.get(scattered(key))).isEqualTo(value(key));
    }
    assertThat(settled(map).diskBytes()).isBetween(map.bytes() * 8 / 10, map.bytes() * 2);
    assertThat(events).containsExactly("spilled");
  }

  @Test
  void hotKeysAreReadFromMemory() {
    TieredMap map = open("map");
    fill(map, 0, TEN_TIMES);
    settled(map);
    Runnable readHotKeys = () -> IntStream.range(0, 500).forEach(i -> map.get(bytes(i * 151)));
    for (int pass = 0; pass < 4; pass++) {
      readHotKeys.run();
    }
    long before = map.metrics().readsFromDisk();
    readHotKeys.run();

    assertThat(before).isGreaterThan(400);
    assertThat(map.metrics().readsFromDisk() - before).isLessThan(50);
  }

  @Test
  void aPutThatFollowsAGetSeldomReadsAFileAndKeepsTheTotalsExact() {
    TieredMap map = open("map");
    fill(map, 0, TEN_TIMES / 2);
    map.flush().join().close();
    settled(map);

    int putsThatRead = 0;
    for (int key = 0; key < 300; key++) {
      byte[] presentOrNot = bytes(key * 200);
      map.get(presentOrNot);
      long read = map.metrics().bytesRead();
      map.put(presentOrNot, new byte[key % 7]);
      putsThatRead += map.metrics().bytesRead() > read ? 1 : 0;
    }

    assertThat(putsThatRead).isLessThan(30);
    map.checkStructure();
  }

  @Test
  void stateThatShrinksReturnsToMemoryAndLeavesNoFile() {
    TieredMap map = open("map");
    fill(map, 0, TEN_TIMES);
    for (int key = 0; key < TEN_TIMES; key++) {
      if (key % 20 != 0) {
        assertThat(map.remove(bytes(key))).isTrue();
      }
    }
    eventually(() -> settled(map).diskBytes() == 0);
    long read = map.metrics().bytesRead();

    assertThat(rows(map)).hasSize(TEN_TIMES / 20);
    assertThat(map.metrics().bytesRead()).isEqualTo(read);
    assertThat(files("map")).isEmpty();
  }

  @Test
  void aLargeRangeIsDroppedWithoutWritingItsKeys() {
    TieredMap map = open("map");
    fill(map, 0, TEN_TIMES);
    map.flush().join().close();
    SpillMetrics before = settled(map);

    assertThat(map.removeRange(KeyRange.of(bytes(10), bytes(TEN_TIMES / 2))))
        .isEqualTo(TEN_TIMES / 2 - 10);

    assertThat(map.size()).isEqualTo(TEN_TIMES / 2 + 10);
    assertThat(map.get(bytes(10))).isNull();
    assertThat(settled(map).diskBytes()).isLessThan(before.diskBytes());
    long read = map.metrics().bytesRead();
    assertThat(number(map.first(KeyRange.of(bytes(10), null)).getKey())).isEqualTo(TEN_TIMES / 2);
    assertThat(map.metrics().bytesRead() - read).isLessThan(100_000);
  }

  @Test
  void aKeyThatComesAndGoesBetweenFlushesIsNeverWritten() {
    TieredMap map = open("map");
    fill(map, 0, TEN_TIMES);
    map.flush().join().close();
    long written = settled(map).bytesWritten();

    for (int timer = 0; timer < 20_000; timer++) {
      byte[] key = KeyRange.successor(bytes(timer));
      map.put(key, value(timer));
      map.remove(key);
    }
    map.flush().join().close();

    assertThat(map.metrics().bytesWritten() - written).isLessThan(20_000);
  }

  @Test
  void rewritingKeepsDiskAndRunsBounded() {
    TieredMap map = open("map");
    Random random = new Random(1);
    for (int i = 0; i < 4 * TEN_TIMES; i++) {
      map.put(bytes(random.nextInt(TEN_TIMES / 3)), value(i));
    }

    SpillMetrics metrics = settled(map);
    assertThat(metrics.diskBytes()).isLessThan(map.bytes() * 5 / 2);
    assertThat(metrics.runs()).isLessThan(16);
    assertThat(metrics.compactionDebtBytes()).isZero();
  }

  @Test
  void whatASnapshotPinsCountsAndPushesTheLiveStateOut() {
    TieredMap map = open("map");
    fill(map, 0, FITS);
    try (Snapshot before = map.snapshot()) {
      for (int key = 0; key < FITS; key++) {
        map.put(bytes(key), value(-key));
      }

      assertThat(settled(map).spilled()).isTrue();
      assertThat(before.get(bytes(1))).isEqualTo(value(1));
    }
    eventually(() -> !map.metrics().spilled());
  }

  @Test
  void aForgottenCursorKeepsItsFilesUntilItIsCollected() {
    TieredMap map = open("map");
    fill(map, 0, TEN_TIMES);
    Cursor[] forgotten = {map.stableCursor(KeyRange.all(), Direction.ASCENDING)};
    map.removeRange(KeyRange.all());
    eventually(() -> !settled(map).spilled());

    for (int key = 0; key < TEN_TIMES / 2; key++) {
      assertThat(forgotten[0].next()).isTrue();
    }
    assertThat(forgotten[0].value()).isEqualTo(value(TEN_TIMES / 2 - 1));
    forgotten[0] = null;
    eventually(
        () -> {
          System.gc();
          return files("map").isEmpty();
        });
  }

  @Test
  void aGrowingMapTakesMemoryFromAnIdleOneButNotFromASmallOne() {
    TieredMap small = open("small");
    TieredMap idle = open("idle");
    TieredMap growing = open("growing");
    fill(small, 0, FITS / 10);
    fill(idle, 0, FITS);
    fill(growing, 0, TEN_TIMES);

    assertThat(settled(idle).spilled()).isTrue();
    assertThat(small.metrics().bytesWritten()).isZero();
    assertThat(
            List.of(small, idle, growing).stream().mapToLong(m -> settled(m).memoryBytes()).sum())
        .isLessThanOrEqualTo(LIMIT);

    growing.close();
    eventually(() -> !idle.metrics().spilled());
  }

  @Test
  void aLoadOfAnySizeStaysWithinTheLimit() {
    TieredMap map = open("map");
    map.load(
        Entries.cursor(
            IntStream.range(0, TEN_TIMES)
                .mapToObj(
                    key -> {
                      if (key % 100 == 0) {
                        assertThat(map.metrics().memoryBytes()).isLessThan(LIMIT);
                      }
                      return Map.entry(bytes(key), value(key));
                    })
                .iterator()));

    assertHolds(map, 0, TEN_TIMES);
    assertThat(settled(map).bytesWritten()).isLessThan(map.bytes() * 11 / 10);
  }

  @Test
  void aLoadThatFailsAfterSpillingLeavesNothing() {
    TieredMap map = open("map");
    var unsorted = IntStream.rangeClosed(1, TEN_TIMES).map(key -> key % TEN_TIMES);

    assertThatThrownBy(
            () ->
                map.load(
                    Entries.cursor(
                        unsorted.mapToObj(k -> Map.entry(bytes(k), value(k))).iterator())))
        .hasMessageContaining("strictly ascending");
    assertThat(rows(map)).isEmpty();
    assertThat(files("map")).isEmpty();
  }

  @Test
  void aValueLargerThanTheLimitStaysOnDiskAndTheRestIsQuiet() {
    TieredMap map = open("map");
    fill(map, 0, 100);
    map.put(bytes(50), new byte[3 * (int) LIMIT]);

    assertThat(settled(map).memoryBytes()).isLessThan(LIMIT);
    assertThat(map.get(bytes(50))).hasSize(3 * (int) LIMIT);
    map.remove(bytes(50));
    eventually(() -> !map.metrics().spilled());
  }

  @Test
  void scansFromTheHeadOfAQueueDoNotSlowDownAsItIsConsumed() {
    TieredMap map = open("map");
    fill(map, 0, TEN_TIMES);
    for (int key = 0; key < 20_000; key++) {
      assertThat(map.first(KeyRange.all()).getKey()).isEqualTo(bytes(key));
      map.remove(bytes(key));
      if (key % 100 == 0) {
        settled(map);
      }
    }
    long read = settled(map).bytesRead();
    map.first(KeyRange.all());

    assertThat(map.metrics().bytesRead() - read).isLessThan(150_000);
    assertHolds(map, 20_000, TEN_TIMES);
  }

  @Test
  void theSpaceOfADroppedRangeIsGivenBackThoughItsFileIsStillInUse() {
    TieredMap map = open("map");
    map.load(
        Entries.cursor(
            IntStream.range(0, 2 * TEN_TIMES)
                .mapToObj(k -> Map.entry(bytes(k), value(k)))
                .iterator()));
    map.removeRange(KeyRange.of(bytes(TEN_TIMES / 4), null));

    assertThat(settled(map).diskBytes()).isLessThan(2 * map.bytes());
    assertHolds(map, 0, TEN_TIMES / 4);
  }

  @Test
  void largeValuesInManyRunsAreScannedInBothDirections() {
    TieredMap map = open("map");
    for (int key = 0; key < 12; key++) {
      map.put(bytes(key * 5 % 12), Arrays.copyOf(value(key * 5 % 12), 200_000));
      map.put(KeyRange.successor(bytes(key)), value(key));
    }
    settled(map);

    for (Direction direction : Direction.values()) {
      int seen = 0;
      try (Cursor entries = map.cursor(KeyRange.all(), direction)) {
        for (; entries.next(); seen++) {
          int length = entries.keyLength() == Integer.BYTES ? 200_000 : 100;
          assertThat(entries.value())
              .isEqualTo(Arrays.copyOf(value(number(entries.key())), length));
        }
      }
      assertThat(seen).isEqualTo(24);
    }
  }

  @Test
  void anIdleMapOfMixedEntriesComesToRest() {
    TieredMap map = open(options("map", 134_000), SpillThreads.FLUSH);
    for (int key = 0; key < 4177; key++) {
      map.put(bytes(key), new byte[key < 3894 ? 8 : key < 3905 ? 2000 : 100]);
    }
    long read = settled(map).bytesRead();

    assertThat(settled(map).bytesRead()).isEqualTo(read);
  }

  @Test
  void smallMapsBesideALargeOneNeitherSpillNorFlushEarly() {
    fill(open(options("large", 16 * LIMIT), SpillThreads.FLUSH), 0, 2 * TEN_TIMES);
    TieredMap small = open(options("small", 16 * LIMIT), SpillThreads.FLUSH);
    fill(small, 0, 1000);
    small.flush().join().close();
    long written = small.metrics().bytesWritten();
    for (int i = 0; i < 10_000; i++) {
      small.put(bytes(i % 1000), value(-i));
    }

    assertThat(settled(small).bytesWritten()).isEqualTo(written);
    assertThat(events).containsExactly("spilled");
  }

  @Test
  void filesLeftByAKilledProcessAreDeletedAndNoOthers() throws IOException {
    Path own = Files.createDirectory(directory.resolve("map"));
    Files.writeString(own.resolve("alder-sorted-left-behind"), "");
    Files.writeString(own.resolve("notes"), "");

    open("map");

    assertThat(files("map")).containsExactly(own.resolve("notes"));
  }

  @Test
  void closingDeletesTheDirectory() {
    TieredMap map = open("map");
    fill(map, 0, TEN_TIMES / 4);
    map.close();

    assertThat(directory.resolve("map")).doesNotExist();
    assertThatThrownBy(() -> map.get(bytes(1))).hasMessageContaining("closed");
    assertThat(events).containsExactly("spilled");
  }

  private static byte[] scattered(int key) {
    return bytes(key * 0x9E3779B1);
  }
}
