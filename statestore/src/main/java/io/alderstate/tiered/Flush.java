package io.alderstate.tiered;

import io.alderstate.Cursor;
import io.alderstate.Direction;
import io.alderstate.KeyRange;
import io.alderstate.Snapshot;
import io.alderstate.runs.Compaction;
import io.alderstate.runs.Run;
import io.alderstate.runs.RunWriter;
import io.alderstate.sorted.SortedCursor;
import io.alderstate.sorted.Span;
import java.util.concurrent.CompletableFuture;

/** Writes what changed between one cut and the next as a run. One thread at a time uses it. */
final class Flush {
  private final TierState state;
  private final Compaction compaction;
  private final int maxRuns;

  /** Whether the last flush found most entries changed. Only then is the next one counted first. */
  private boolean changesMost;

  Flush(TierState state, Compaction compaction, int maxRuns) {
    this.state = state;
    this.compaction = compaction;
    this.maxRuns = maxRuns;
  }

  /** Flushes the oldest cut. */
  void run(Cut cut) {
    TierState.Base base = state.base();
    int runs = state.tiers().backing().runs.count();
    boolean isWhole = Span.ALL.without(cut.resident()).isEmpty();
    boolean complete =
        isWhole && (base == null || runs >= maxRuns || changesMost(cut.tree(), base.tree()));
    FileSnapshot files;
    try (RunWriter writer = new RunWriter(state.directory)) {
      addAll(
          TreeEntries.ofBuffer(cut.buffer().cursor(KeyRange.all(), Direction.ASCENDING)), writer);
      KeyRange resident = cut.resident().toRange();
      addAll(
          TreeEntries.of(
              complete || base == null
                  ? cut.tree().cursor(resident, Direction.ASCENDING)
                  : cut.tree().changesSince(base.tree(), resident)),
          writer);
      Run run = writer.finish();
      changesMost = 2 * writer.entries() > cut.entries();
      if (cut.saved() != null) {
        compaction.checkpointed();
      }
      compaction.flushed(complete ? 0 : run.bytes());
      files = state.flushed(cut, run, complete);
    }
    CompletableFuture<FileSnapshot> saved = cut.saved();
    if (saved != null && files != null && !saved.complete(files)) {
      files.close();
    }
  }

  /**
   * Then the whole tree is hardly more to write than the changes, and leaves nothing to compact.
   */
  private boolean changesMost(Snapshot tree, Snapshot base) {
    if (!changesMost) {
      return false;
    }
    long half = tree.size() / 2;
    try (Cursor changes = tree.changesSince(base, KeyRange.all())) {
      for (long count = 0; count <= half; count++) {
        if (!changes.next()) {
          return false;
        }
      }
      return true;
    }
  }

  static void addAll(SortedCursor entries, RunWriter writer) {
    try (entries) {
      while (entries.next()) {
        writer.add(entries);
      }
    }
  }
}
