package io.alderstate.tiered;

import io.alderstate.Direction;
import io.alderstate.runs.FileManifest;
import io.alderstate.runs.Runs;
import io.alderstate.sorted.SortedCursor;
import io.alderstate.sorted.Span;
import java.util.List;

/**
 * Counts restored files whose manifest had only an estimate, and corrects the totals by the
 * difference. They decide whether the map returns to memory, and when its files are merged.
 */
final class Recount {
  private static final long BYTES_PER_STEP = 16 << 20;

  private final TierState state;
  private final Totals totals;
  private final Backing files;
  private final SortedCursor entries;
  private long missingEntries;
  private long missingBytes;

  /** The caller holds {@code runs}, and has just made them the contents of the map. */
  Recount(TierState state, Totals totals, Runs runs, FileManifest estimate) {
    this.state = state;
    this.totals = totals;
    files = new Backing(List.of(), runs, state.directory);
    var read = state.directory.access().background();
    entries = runs.cursor(Span.ALL, Direction.ASCENDING, read);
    missingEntries = -estimate.entries();
    missingBytes = -estimate.bytes();
  }

  /** Counts some more, and returns true once that is done or no longer needed. */
  boolean step() {
    for (long read = 0; state.outsideTree == totals && entries.next(); ) {
      long bytes = (long) entries.keyLength() + entries.valueLength();
      if (!entries.isRemoval()) {
        missingEntries++;
        missingBytes += bytes;
      }
      read += bytes + 1;
      if (read >= BYTES_PER_STEP) {
        return false;
      }
    }
    state.correct(totals, missingEntries, missingBytes);
    files.holders.release();
    return true;
  }
}
