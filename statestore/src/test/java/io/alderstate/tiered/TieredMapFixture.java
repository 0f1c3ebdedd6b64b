package io.alderstate.tiered;

import static io.alderstate.testing.Entries.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.Cursor;
import io.alderstate.Direction;
import io.alderstate.Engine;
import io.alderstate.KeyRange;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Maps that share a limit of 1 MiB, with values of 100 bytes. */
@Timeout(value = 180, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
abstract class TieredMapFixture implements SpillListener {
  static final long LIMIT = 1 << 20;

  /** Numbers of entries: about 60% of the limit, and ten times the limit. */
  static final int FITS = 5_000;

  static final int TEN_TIMES = 90_000;

  /** Never gets round to its work, so a restored map stays on disk. */
  static final Executor STALLED = task -> {};

  @TempDir Path directory;

  final List<String> events = new CopyOnWriteArrayList<>();

  private final SpillBudget budget = new SpillBudget(() -> 0);
  private final List<TieredMap> opened = new ArrayList<>();

  @AfterEach
  void closeMaps() {
    opened.forEach(TieredMap::close);
  }

  @Override
  public void spilled() {
    events.add("spilled");
  }

  @Override
  public void filesDropped(RuntimeException cause) {
    events.add("dropped: " + cause.getMessage());
  }

  @Override
  public void failed(RuntimeException cause) {
    events.add("failed: " + cause.getMessage());
  }

  TieredMap open(String name) {
    return open(options(name, LIMIT), SpillThreads.FLUSH);
  }

  SpillOptions options(String name, long limit) {
    return SpillOptions.of(Engine.DEFAULT, directory.resolve(name), limit, this);
  }

  TieredMap open(SpillOptions options, Executor flush) {
    var background =
        new Governor.Background(flush, flush == STALLED ? STALLED : SpillThreads.COMPACTION);
    TieredMap map = new TieredMap(options, budget, background);
    opened.add(map);
    return map;
  }

  static byte[] value(int seed) {
    byte[] value = new byte[100];
    new SplittableRandom(seed).nextBytes(value);
    return value;
  }

  static void fill(TieredMap map, int from, int to) {
    for (int key = from; key < to; key++) {
      map.put(bytes(key), value(key));
    }
  }

  static void assertHolds(TieredMap map, int from, int to) {
    int key = from;
    try (Cursor entries = map.cursor(KeyRange.all(), Direction.ASCENDING)) {
      for (; entries.next(); key++) {
        assertThat(entries.key()).isEqualTo(bytes(key));
        assertThat(entries.value()).isEqualTo(value(key));
      }
    }
    assertThat(key).isEqualTo(to);
  }

  /** Waits until the map has no background work left. */
  static SpillMetrics settled(TieredMap map) {
    eventually(
        () -> {
          map.governor.freshPlan();
          return !map.governor.mover.isBusy() && !map.governor.compactor.isBusy();
        });
    return map.metrics();
  }

  /** The class's timeout ends a wait that is in vain. */
  static void eventually(BooleanSupplier condition) {
    while (!condition.getAsBoolean()) {
      assertThat(Thread.currentThread().isInterrupted()).as("timed out").isFalse();
      LockSupport.parkNanos(2_000_000);
    }
  }

  List<Path> files(String name) {
    if (!Files.exists(directory.resolve(name))) {
      return List.of();
    }
    try (Stream<Path> files = Files.list(directory.resolve(name))) {
      return files.toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
