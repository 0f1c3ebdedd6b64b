package io.alderstate.flink.internal.checkpoint;

import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Decides which earlier checkpoint an incremental one builds on. Any thread may call it. */
final class CheckpointHistory {
  /*
   * Flink deletes a file once no retained checkpoint lists it. Any checkpoint that was started may
   * yet complete and displace the older ones, and the notice of that may be late or lost. So a
   * chain is safe to build on only if
   *
   *   1. its checkpoint is confirmed, and
   *   2. every checkpoint started since lists all of its files.
   *
   * A checkpoint that starts a new base therefore ends the old chain at once, not when it
   * completes. And a confirmation counts only for the checkpoint started last: a newer one was
   * built without the confirmed one's delta, so the older chain, which both list, stays in use.
   *
   * It follows that two snapshots are enough: the parent's, and the newest checkpoint's.
   */

  /** A confirmed checkpoint: the state it holds, and its files from the base on. */
  record Parent(SharedSnapshot snapshot, List<Segment> chain) {}

  private @Nullable Parent parent;

  private long newestId;
  private @Nullable SharedSnapshot newest;

  /** Null until the newest checkpoint is uploaded. */
  private @Nullable List<Segment> newestChain;

  private boolean closed;

  /** Starts from a restored checkpoint, and takes over its snapshot. */
  synchronized void restored(Parent restored) {
    parent = restored;
  }

  /**
   * Records that a checkpoint starts. Returns its parent, whose snapshot the caller must release,
   * or null if it has to write a base.
   */
  synchronized @Nullable Parent begin(
      long id, SharedSnapshot snapshot, Predicate<List<Segment>> mayExtend) {
    dropNewest();
    if (!closed) {
      newestId = id;
      newest = snapshot.retain();
    }
    if (parent == null || !mayExtend.test(parent.chain())) {
      dropParent();
      return null;
    }
    return new Parent(parent.snapshot().retain(), parent.chain());
  }

  synchronized void uploaded(SharedSnapshot snapshot, List<Segment> chain) {
    if (newest == snapshot) {
      newestChain = chain;
    }
  }

  synchronized void confirmed(long id) {
    if (id == newestId && newest != null && newestChain != null) {
      dropParent();
      parent = new Parent(newest.retain(), newestChain);
      dropNewest();
    }
  }

  synchronized void aborted(long id) {
    if (id == newestId) {
      dropNewest();
    }
  }

  synchronized void close() {
    closed = true;
    dropNewest();
    dropParent();
  }

  private void dropNewest() {
    if (newest != null) {
      newest.release();
    }
    newest = null;
    newestChain = null;
  }

  private void dropParent() {
    if (parent != null) {
      parent.snapshot().release();
    }
    parent = null;
  }
}
