package io.alderstate.tiered;

import io.alderstate.Cursor;
import io.alderstate.Direction;
import io.alderstate.Engine;
import io.alderstate.KeyRange;
import io.alderstate.OrderedMap;
import io.alderstate.sorted.Span;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * The background work that moves a map's entries between memory and files: it flushes the cuts in
 * order, and evicts and loads as the {@link MemoryPlan} says. Only it moves the boundary.
 */
final class Mover {
  /** Entries enter or leave the tree this many at a time, under the monitor of the state. */
  static final int BATCH = 512;

  /** Bounds the time for which a step of loading keeps the thread from other maps. */
  private static final long LARGEST_LOAD = 32 << 20;

  /** Loading this much at once keeps a checkpoint waiting for about a second. */
  private static final long LARGEST_LOAD_AT_ONCE = 256 << 20;

  private static final long SMALLEST_ROOM = 64 << 10;

  private final TierState state;
  private final Governor governor;
  private final Compactor compactor;
  private final SpillListener listener;
  private final Engine engine;
  private final Flush flush;
  private final BackgroundJob job;

  /** Whether snapshots build on the files, which are then worth keeping when nothing is spilled. */
  private volatile boolean keepsFiles;

  private boolean hasSpilled;

  /**
   * Set by an eviction, and by an entry too large to load. Nothing is loaded until the map has
   * shrunk or its share has grown, or an error in an estimate could move the boundary for ever.
   */
  private volatile @Nullable Pause loadingPaused;

  private record Pause(long weight, long usable) {}

  Mover(
      TierState state,
      Governor governor,
      Compactor compactor,
      SpillOptions options,
      Executor executor) {
    this.state = state;
    this.governor = governor;
    this.compactor = compactor;
    listener = options.listener();
    engine = options.engine();
    flush = new Flush(state, compactor.compaction, options.maxRuns());
    job = new BackgroundJob(executor, this::move, state);
    state.tombstones.onWanted(job::wake);
  }

  CompletableFuture<FileSnapshot> save() {
    keepFiles();
    CompletableFuture<FileSnapshot> saved = new CompletableFuture<>();
    state.cut(saved);
    wake();
    return saved;
  }

  void keepFiles() {
    keepsFiles = true;
  }

  void wake() {
    job.wake();
  }

  boolean isBusy() {
    return job.isBusy();
  }

  boolean hasWork(MemoryPlan plan) {
    return plan.toEvict() > 0 || plan.needsFlush() || canLoad(plan);
  }

  synchronized void announceSpill() {
    if (!hasSpilled) {
      hasSpilled = true;
      listener.spilled();
    }
  }

  private boolean move() {
    boolean flushed = flushCuts();
    MemoryPlan plan = governor.confirmedPlan();
    if (plan.toEvict() > 0) {
      evict(plan.toEvict());
      loadingPaused = new Pause(weight(), plan.usable());
    } else if (plan.needsFlush()) {
      state.cut(null);
    } else if (canLoad(plan)) {
      load(plan);
    } else if (!state.tombstones.clear(state)) {
      return flushed;
    }
    flushCuts();
    if (!keepsFiles) {
      state.dropUnusedFiles();
    }
    governor.measure();
    return true;
  }

  private boolean flushCuts() {
    List<Cut> waiting = state.cuts();
    for (Cut cut : waiting) {
      try {
        flush.run(cut);
      } catch (RuntimeException e) {
        // A cut that was abandoned meanwhile has had its snapshot closed.
        if (state.isNext(cut)) {
          throw e;
        }
      }
      compactor.wake();
    }
    return !waiting.isEmpty();
  }

  /** Moves the boundary up past about {@code bytes} of the tree's heap. */
  void evict(long bytes) {
    Residency from = state.tiers().residency();
    byte[] boundary = boundaryAfter(from, bytes);
    if (!state.evict(from, boundary)) {
      return;
    }
    announceSpill();
    flushCuts();
    removeFromTree(from.tree, from.resident.intersect(Span.below(boundary)));
    // The flushed cut still has the evicted leaves, and the next one will not.
    state.cut(null);
  }

  private static byte @Nullable [] boundaryAfter(Residency from, long bytes) {
    OrderedMap tree = from.tree;
    long overhead = Math.max(0, tree.heapBytes() - tree.bytes()) / Math.max(1, tree.size());
    try (Cursor entries = tree.cursor(from.resident.toRange(), Direction.ASCENDING)) {
      for (long passed = 0; entries.next(); ) {
        if (passed >= bytes) {
          return entries.key();
        }
        passed += overhead + 1 + entries.keyLength() + entries.valueLength();
      }
    }
    return null;
  }

  private void removeFromTree(OrderedMap tree, Span keys) {
    Span rest = keys;
    while (!rest.isEmpty()) {
      byte[] end = rest.end();
      long entries = 0;
      long bytes = 0;
      try (Cursor batch = tree.cursor(rest.toRange(), Direction.ASCENDING)) {
        for (; batch.next(); entries++) {
          if (entries == BATCH) {
            end = batch.key();
            break;
          }
          bytes += (long) batch.keyLength() + batch.valueLength();
        }
      }
      synchronized (state) {
        tree.removeRange(KeyRange.of(rest.start(), end));
        state.outsideTree.add(entries, bytes);
      }
      rest = keys.intersect(Span.from(end));
    }
  }

  private boolean canLoad(MemoryPlan plan) {
    Pause pause = loadingPaused;
    return plan.roomToLoad() >= 0
        && (pause == null
            || weight() < pause.weight - Math.min(plan.step(), pause.weight / 10)
            || plan.usable() > pause.usable + plan.step());
  }

  /** Unlike the heap that the map would take, this does not depend on where the boundary is. */
  private long weight() {
    Totals outside = state.outsideTree;
    OrderedMap tree = state.lastTiers().residency().tree;
    return tree.bytes() + outside.bytes() + 2 * Long.BYTES * (tree.size() + outside.entries());
  }

  private void load(MemoryPlan plan) {
    long bytes = Math.min(plan.step(), LARGEST_LOAD);
    // The size is an estimate. If it is far too low, the load goes on in steps.
    long roomAtOnce = Math.min(plan.roomToLoad(), plan.whole() + plan.whole() / 2 + SMALLEST_ROOM);
    boolean moved =
        (plan.canBeWhole() && plan.whole() <= LARGEST_LOAD_AT_ONCE && loadAtOnce(roomAtOnce))
            || load(bytes, plan.roomToLoad());
    if (!moved && state.tiers().buffer().size() > 0) {
      // The entry in the way may have been removed since the last flush.
      state.cut(null);
      flushCuts();
      moved = load(bytes, plan.roomToLoad());
    }
    loadingPaused = moved ? null : new Pause(weight(), plan.usable());
  }

  /**
   * Loads a map of which nothing is resident. All of {@code room} counts against the limit
   * meanwhile.
   */
  boolean loadAtOnce(long room) {
    governor.reserveForTree(room);
    try {
      return new LazyLoad(state).runAtOnce(engine.newMap(), room);
    } finally {
      governor.reserveForTree(0);
    }
  }

  /** Moves the boundary down by about {@code bytes} of heap, and by no more than {@code room}. */
  boolean load(long bytes, long room) {
    return new LazyLoad(state).run(bytes, room);
  }
}
