package io.alderstate.tiered;

import static java.util.Objects.requireNonNull;

import io.alderstate.Engine;
import io.alderstate.OrderedMap;
import io.alderstate.Snapshot;
import io.alderstate.runs.FileManifest;
import io.alderstate.runs.Merge;
import io.alderstate.runs.Run;
import io.alderstate.runs.Runs;
import io.alderstate.runs.SpillDirectory;
import io.alderstate.sorted.SortedFileException;
import io.alderstate.sorted.Span;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Every change to where a map's entries are. {@link TieredMap} describes the protocol.
 *
 * <p>Changes hold this object's monitor, and those that writers must notice also close the gate.
 * Locks are taken in the order: stripe, monitor, gate. Nothing reads or writes a file's contents
 * under the monitor or inside the gate.
 */
final class TierState {
  final SpillDirectory directory;
  final WriteGate gate = new WriteGate();
  final Pins pins = new Pins(gate);
  final Tombstones tombstones = new Tombstones();

  /**
   * What the map holds beyond the tree's own totals: the spilled entries, less those that the tree
   * has below the boundary while they move. Moving the boundary therefore leaves it as it is. It
   * starts afresh whenever the map is whole.
   */
  volatile Totals outsideTree = new Totals();

  private final Engine engine;
  private final SpillListener listener;

  private volatile Tiers tiers;

  /** Those that wait for their flush, oldest first. */
  private volatile List<Cut> cuts = List.of();

  /** The last cut that the files reflect, without its buffer; null if they reflect none. */
  private volatile @Nullable Base base;

  /** Ranges dropped from the files while a step of compaction was reading them. */
  private final List<Span> droppedDuringStep = new ArrayList<>();

  /** Why the map can no longer be used: it has failed, or is closed. */
  private volatile @Nullable RuntimeException ended;

  /** The tree as the files hold it. */
  record Base(Snapshot tree, Pins.Mark mark) {}

  TierState(Engine engine, SpillDirectory directory, SpillListener listener) {
    this.engine = engine;
    this.directory = directory;
    this.listener = listener;
    tiers = newTiers(Residency.whole(engine.newMap()), Runs.NONE);
  }

  /** Returns the current tiers, or throws if the map has ended. */
  Tiers tiers() {
    RuntimeException cause = ended;
    if (cause != null) {
      throw new IllegalStateException(cause.getMessage(), cause);
    }
    return tiers;
  }

  /** Like {@link #tiers}, for figures, which may be read at any time. */
  Tiers lastTiers() {
    return tiers;
  }

  boolean hasEnded() {
    return ended != null;
  }

  List<Cut> cuts() {
    return cuts;
  }

  @Nullable Base base() {
    return base;
  }

  /** Returns the current tiers, with the caller as a holder of their backing. */
  Tiers retainTiers() {
    while (true) {
      Tiers current = tiers();
      if (current.backing().holders.tryRetain()) {
        return current;
      }
    }
  }

  synchronized long entries() {
    return Math.max(0, tiers.residency().tree.size() + outsideTree.entries());
  }

  synchronized long bytes() {
    return Math.max(0, tiers.residency().tree.bytes() + outsideTree.bytes());
  }

  /** Runs {@code action} while no write is under way and nothing moves. */
  synchronized <T> T atRest(Supplier<T> action) {
    gate.close();
    try {
      return action.get();
    } finally {
      gate.open();
    }
  }

  /** Makes a cut that moves nothing. While the map is whole, this holds up no writer. */
  synchronized void cut(@Nullable CompletableFuture<FileSnapshot> saved) {
    Residency residency = tiers().residency();
    if (residency.isWhole) {
      cuts = withCut(engine.newMap(), residency, Span.NONE, List.of(), saved);
    } else {
      var unused = atRest(() -> cutAndMove(residency, List.of(), Span.NONE, saved));
    }
  }

  /** Moves the boundary up, unless it has moved since the caller read {@code from}. */
  synchronized boolean evict(Residency from, byte @Nullable [] boundary) {
    if (tiers().residency() != from) {
      return false;
    }
    Residency to = new Residency(from.tree, boundary);
    return atRest(
        () -> {
          Snapshot tree = from.tree.snapshot();
          Holders holders = new Holders(tree::close);
          Layer evicted = new Layer.Evicted(from.resident.intersect(to.spilled), tree, holders);
          try {
            return cutAndMove(to, List.of(evicted), Span.NONE, null);
          } finally {
            holders.release();
          }
        });
  }

  /** Swaps an empty tree, in which no key is resident, for one that has the files' entries. */
  synchronized void replaceUnusedTree(OrderedMap loaded) {
    Tiers before = tiers();
    tiers =
        new Tiers(new Residency(loaded, null), before.buffer(), before.backing(), before.rows());
    outsideTree.add(-loaded.size(), -loaded.bytes());
    pins.chargeTree(loaded.heapBytes());
  }

  /** Moves the boundary down, once {@code catchUp} has given the tree the latest writes. */
  synchronized void admit(byte[] boundary, Runnable catchUp) {
    Residency to = new Residency(tiers().residency().tree, boundary);
    var unused =
        atRest(
            () -> {
              catchUp.run();
              if (to.isWhole) {
                outsideTree = new Totals();
              }
              return cutAndMove(to, List.of(), Span.NONE, null);
            });
  }

  /** What a range held when it was dropped, and the totals to take that from. */
  record Dropped(Tiers before, Totals totals) {}

  /** Drops spilled keys. Returns null if some are resident; else the caller holds the backing. */
  synchronized @Nullable Dropped drop(Span keys) {
    Residency residency = tiers().residency();
    if (keys.overlaps(residency.resident)) {
      return null;
    }
    return atRest(
        () -> {
          Dropped dropped = new Dropped(retainTiers(), outsideTree);
          cutAndMove(residency, List.of(new Layer.Dropped(keys, true)), keys, null);

          outsideTree.pendingCounts++;
          return dropped;
        });
  }

  /** Drops spilled keys that have no values, provided that {@code isStillEmpty} at rest. */
  synchronized boolean dropEmpty(Span keys, BooleanSupplier isStillEmpty) {
    return atRest(
        () ->
            isStillEmpty.getAsBoolean()
                && cutAndMove(
                    tiers.residency(), List.of(new Layer.Dropped(keys, false)), keys, null));
  }

  /** Adds the result of a count that was pending. */
  synchronized void correct(Totals totals, long entries, long bytes) {
    totals.add(entries, bytes);
    totals.pendingCounts--;
  }

  private boolean cutAndMove(
      Residency to,
      List<Layer> added,
      Span dropped,
      @Nullable CompletableFuture<FileSnapshot> saved) {
    Tiers before = tiers();
    List<Layer> layers = new ArrayList<>(added);
    if (before.buffer().size() > 0) {
      layers.add(new Layer.Writes(before.buffer()));
    }
    List<Cut> waiting = withCut(before.buffer(), before.residency(), dropped, layers, saved);
    // Rows stay right only for keys that stay spilled and are written through the cache.
    boolean keepsRows =
        added.stream().noneMatch(layer -> layer instanceof Layer.Dropped drop && drop.hadValues())
            && !to.resident.overlaps(before.residency().spilled);
    List<Layer> all = Stream.concat(layers.stream(), before.backing().layers.stream()).toList();
    Tiers after =
        new Tiers(
            to,
            engine.newMap(),
            new Backing(all, before.backing().runs, directory),
            keepsRows ? before.rows() : SpilledKeys.emptyRowCaches());
    // Nothing is allocated between these two, so running out of memory cannot part them.
    cuts = waiting;
    publish(after);
    return true;
  }

  private List<Cut> withCut(
      OrderedMap buffer,
      Residency residency,
      Span dropped,
      List<Layer> layers,
      @Nullable CompletableFuture<FileSnapshot> saved) {
    Pins.Mark mark = pins.markTree(residency.tree.heapBytes());
    Snapshot tree = residency.tree.snapshot();
    Cut cut =
        new Cut(
            buffer,
            tree,
            mark,
            residency.resident,
            dropped,
            layers,
            Math.max(0, tree.size() + outsideTree.entries()),
            Math.max(0, tree.bytes() + outsideTree.bytes()),
            outsideTree.pendingCounts == 0 && !outsideTree.hasGuesses,
            saved);
    return Stream.concat(cuts.stream(), Stream.of(cut)).toList();
  }

  /**
   * Puts {@code run} in the place of the oldest cut, and returns the files as of that cut if it
   * asks for them.
   *
   * @param complete true if the run holds the whole map, so that no older file is needed
   */
  synchronized @Nullable FileSnapshot flushed(Cut cut, Run run, boolean complete) {
    if (!isNext(cut)) {
      return null;
    }
    Backing before = tiers.backing();
    Runs runs = (complete ? Runs.NONE : before.runs).under(run).without(cut.dropped());
    if (!cut.dropped().isEmpty()) {
      droppedDuringStep.add(cut.dropped());
    }
    List<Layer> waiting = before.layers.subList(0, before.layers.size() - cut.layers().size());
    publish(tiers.with(new Backing(waiting, runs, directory)));
    cuts = List.copyOf(cuts.subList(1, cuts.size()));
    setBase(new Base(cut.tree(), cut.mark()));
    return cut.saved() == null ? null : new FileSnapshot(this, runs, cut);
  }

  @SuppressWarnings("ReferenceEquality")
  boolean isNext(Cut cut) {
    List<Cut> waiting = cuts;
    return !waiting.isEmpty() && waiting.get(0) == cut;
  }

  /** Returns the files for a step of compaction, with the caller as a holder. */
  synchronized Backing beginCompactionStep() {
    droppedDuringStep.clear();
    return new Backing(List.of(), tiers().backing().runs, directory);
  }

  synchronized void compacted(Merge.Step step) {
    Merge.Step remaining = step;
    for (Span dropped : droppedDuringStep) {
      remaining = remaining.without(dropped);
    }
    Backing before = tiers().backing();
    publish(tiers.with(new Backing(before.layers, remaining.applyTo(before.runs), directory)));
  }

  /** Makes {@code tree} the contents of the map, if that is empty. */
  synchronized boolean adopt(OrderedMap tree) {
    return replaceIfEmpty(Residency.whole(tree), Runs.NONE, 0, 0);
  }

  /** Makes {@code runs}, which the caller holds, the contents of the map, if that is empty. */
  synchronized boolean adopt(Runs runs, long entries, long bytes) {
    return replaceIfEmpty(new Residency(engine.newMap(), null), runs, entries, bytes);
  }

  /** Adopts restored files. Returns the count that has to follow if the manifest lacks one. */
  synchronized @Nullable Recount restore(Runs runs, FileManifest manifest) {
    if (!adopt(runs, manifest.entries(), manifest.bytes())) {
      throw new IllegalStateException("Only an empty map can be restored.");
    }
    if (manifest.isCounted()) {
      return null;
    }
    outsideTree.pendingCounts++;
    return new Recount(this, outsideTree, runs, manifest);
  }

  private boolean replaceIfEmpty(Residency residency, Runs runs, long entries, long bytes) {
    return atRest(
        () -> {
          Residency current = tiers().residency();
          if (!current.isWhole || current.tree.size() > 0 || !cuts.isEmpty()) {
            return false;
          }
          outsideTree = new Totals();
          outsideTree.add(entries, bytes);
          setBase(null);
          publish(newTiers(residency, runs));
          return true;
        });
  }

  /** Lets go of the files, if the tree holds everything and no cut waits. */
  synchronized void dropUnusedFiles() {
    if (tiers().residency().isWhole && cuts.isEmpty()) {
      setBase(null);
      publish(tiers.with(new Backing(List.of(), Runs.NONE, directory)));
    }
  }

  /** Takes the failure of a file, which a map that is whole can do without. */
  void filesFailed(RuntimeException cause) {
    condemn(cause);
    List<Cut> abandoned = null;
    synchronized (this) {
      if (ended == null && tiers.residency().isWhole) {
        abandoned = abandonCuts();
        dropUnusedFiles();
      }
    }
    if (abandoned == null) {
      var unused = fail(cause);
    } else {
      refuse(abandoned, cause);
      listener.filesDropped(cause);
    }
  }

  /** Ends the map, and returns what to throw: {@code cause}, unless the map had ended before. */
  RuntimeException fail(RuntimeException cause) {
    condemn(cause);
    if (end(cause)) {
      listener.failed(cause);
      return cause;
    }
    RuntimeException earlier = requireNonNull(ended);
    return new IllegalStateException(earlier.getMessage(), earlier);
  }

  /** Ends the map, deletes its files and lets go of its entries. */
  void close() {
    end(new IllegalStateException("This map is closed."));
    directory.close();
    synchronized (this) {
      outsideTree = new Totals();
      publish(newTiers(Residency.whole(engine.newMap()), Runs.NONE));
    }
  }

  private boolean end(RuntimeException cause) {
    List<Cut> abandoned;
    synchronized (this) {
      if (ended != null) {
        return false;
      }
      ended = cause;
      abandoned = abandonCuts();
      setBase(null);
    }
    refuse(abandoned, cause);
    return true;
  }

  private void condemn(RuntimeException cause) {
    if (cause instanceof SortedFileException failure) {
      directory.condemn(failure);
    }
  }

  private List<Cut> abandonCuts() {
    List<Cut> abandoned = cuts;
    cuts = List.of();
    abandoned.forEach(cut -> cut.tree().close());
    return abandoned;
  }

  private static void refuse(List<Cut> abandoned, RuntimeException cause) {
    for (Cut cut : abandoned) {
      if (cut.saved() != null) {
        cut.saved().completeExceptionally(cause);
      }
    }
  }

  private void setBase(@Nullable Base replacement) {
    Base old = base;
    base = replacement;
    if (old != null) {
      old.tree().close();
    }
  }

  private Tiers newTiers(Residency residency, Runs runs) {
    Backing backing = new Backing(List.of(), runs, directory);
    return new Tiers(residency, engine.newMap(), backing, SpilledKeys.emptyRowCaches());
  }

  private void publish(Tiers replacement) {
    Backing old = tiers.backing();
    tiers = replacement;
    old.holders.release();
  }
}
