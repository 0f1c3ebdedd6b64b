package io.alderstate.tiered;

import io.alderstate.runs.Compaction;
import io.alderstate.runs.Merge;
import io.alderstate.runs.RunWriter;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** Runs a map's {@link Compaction} in the background. */
final class Compactor {
  final Compaction compaction;

  private final TierState state;
  private final BackgroundJob job;
  private volatile @Nullable Recount recount;

  Compactor(TierState state, SpillOptions options, Executor executor) {
    this.state = state;
    compaction = new Compaction(options.maxRuns(), options.smallestCompactionStep());
    job = new BackgroundJob(executor, this::step, state);
  }

  /** Looks at restored files, and first counts them if that is needed. */
  void restored(@Nullable Recount pending) {
    recount = pending;
    wake();
  }

  void wake() {
    job.wake();
  }

  boolean isBusy() {
    return job.isBusy();
  }

  private boolean step() {
    Recount counting = recount;
    if (counting != null) {
      recount = null; // It stays so if the step throws.
      recount = counting.step() ? null : counting;
    }
    return compact() || counting != null;
  }

  private boolean compact() {
    Backing files = state.beginCompactionStep();
    try (RunWriter writer = new RunWriter(state.directory)) {
      boolean readsFiles = !state.tiers().residency().isWhole;
      var contents = new Compaction.Contents(state.entries(), state.bytes(), readsFiles);
      Merge.Step step = compaction.step(files.runs, contents, writer, state.directory);
      if (step != null) {
        state.compacted(step);
      }
      return step != null;
    } finally {
      files.holders.release();
    }
  }
}
