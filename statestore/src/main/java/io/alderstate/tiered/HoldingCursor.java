package io.alderstate.tiered;

import io.alderstate.ChangeCursor;
import io.alderstate.Cursor;
import io.alderstate.engine.ForwardingCursor;
import io.alderstate.sorted.SortedFileException;
import io.alderstate.sorted.Span;
import java.lang.ref.Reference;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** A reader's cursor. It passes over removals, and keeps what it reads until its end. */
final class HoldingCursor extends ForwardingCursor {
  private final TierState state;
  private @Nullable Runnable release;

  HoldingCursor(Cursor source, TierState state, Runnable release) {
    super(source);
    this.state = state;
    this.release = release;
  }

  @Override
  public boolean next() {
    if (release == null) {
      return false;
    }
    try {
      if (source.next() && (!isOnRemoval() || passRemovals())) {
        return true;
      }
    } catch (SortedFileException e) {
      state.filesFailed(e);
      throw e;
    } finally {
      // The files of a forgotten cursor go when it is collected, which must not be during its read.
      Reference.reachabilityFence(this);
    }
    close();
    return false;
  }

  @Override
  public void copyValue(byte[] target, int offset) {
    try {
      source.copyValue(target, offset);
    } catch (SortedFileException e) {
      state.filesFailed(e);
      throw e;
    } finally {
      Reference.reachabilityFence(this);
    }
  }

  private boolean isOnRemoval() {
    return source instanceof ChangeCursor changes && changes.isRemoval();
  }

  /** Moves from a removal to the next value, if there is one, and reports a long way there. */
  private boolean passRemovals() {
    byte[] first = source.key();
    byte[] last = first;
    long count = 0;
    boolean found;
    do {
      if (++count % Tombstones.SHORTEST_RUN == 0) {
        last = source.key();
      }
      found = source.next();
    } while (found && isOnRemoval());
    if (count >= Tombstones.SHORTEST_RUN) {
      boolean ascends = Arrays.compareUnsigned(first, last) < 0;
      state.tombstones.passedOver(ascends ? new Span(first, last) : new Span(last, first), count);
    }
    return found;
  }

  @Override
  public void close() {
    Runnable held = release;
    release = null;
    if (held != null) {
      source.close();
      held.run();
    }
  }
}
