package io.alderstate.tiered;

import io.alderstate.Engine;
import io.alderstate.engine.CheckedMap;
import java.lang.ref.Cleaner;
import java.lang.ref.Reference;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.nio.file.Path;
import java.util.Random;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicBoolean;

/** Tiered maps for the shared suites. Each has a limit of its own, and is closed when collected. */
public final class SpillingMaps {
  private static final Cleaner CLEANER = Cleaner.create();

  /** One thread, so that a move made here never overlaps one that the map makes itself. */
  private static final ExecutorService MOVES =
      Executors.newSingleThreadExecutor(
          task -> {
            Thread thread = new Thread(task, "moves");
            thread.setDaemon(true);
            return thread;
          });

  private SpillingMaps() {}

  /** Has room for a handful of small entries. */
  public static CheckedMap tiny(Engine engine) {
    return wrap(open(engine, 512), () -> {});
  }

  /**
   * Evicts, loads, flushes or checkpoints at random, whenever it is called and not already at it.
   */
  public static CheckedMap moving(Engine engine) {
    TieredMap map = open(engine, 64 << 10);
    Random random = new Random(1);
    AtomicBoolean busy = new AtomicBoolean();
    return wrap(
        map,
        () -> {
          if (busy.compareAndSet(false, true)) {
            boolean waits = random.nextInt(4) == 0;
            var move = CompletableFuture.runAsync(() -> moveAtRandom(map, random), MOVES);
            var ended = move.whenComplete((done, failure) -> busy.set(false));
            if (waits) {
              ended.join();
            }
          }
        });
  }

  private static void moveAtRandom(TieredMap map, Random random) {
    long bytes = 1 + random.nextLong(1 + map.heapBytes());
    try {
      switch (random.nextInt(7)) {
        case 0, 1 -> map.governor.mover.evict(bytes);
        case 2 -> map.governor.mover.load(bytes, Long.MAX_VALUE);
        case 3 -> map.state.cut(null);
        case 4 -> map.governor.mover.evict(Long.MAX_VALUE);
        case 5 -> map.governor.mover.loadAtOnce(random.nextBoolean() ? bytes : 1 << 20);
        default -> map.flush().cancel(false);
      }
      map.governor.mover.wake();
    } catch (RuntimeException e) {
      throw map.state.fail(e);
    }
  }

  private static TieredMap open(Engine engine, long limit) {
    Path directory = Path.of("target", "spill", UUID.randomUUID().toString());
    return new TieredMap(
        SpillOptions.of(engine, directory, limit, new SpillListener() {}),
        new SpillBudget(() -> 0),
        new Governor.Background(MOVES, SpillThreads.COMPACTION));
  }

  private static CheckedMap wrap(TieredMap map, Runnable beforeEachCall) {
    Object proxy =
        Proxy.newProxyInstance(
            CheckedMap.class.getClassLoader(),
            new Class<?>[] {CheckedMap.class},
            (self, method, arguments) -> {
              beforeEachCall.run();
              try {
                return method.invoke(map, arguments);
              } catch (InvocationTargetException e) {
                throw e.getCause();
              } finally {
                Reference.reachabilityFence(self);
              }
            });
    CLEANER.register(proxy, map::close);
    return (CheckedMap) proxy;
  }
}
