package io.alderstate.tiered;

import io.alderstate.ChangeCursor;
import io.alderstate.Cursor;
import io.alderstate.sorted.SortedFileException;
import java.lang.ref.Reference;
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
      while (source.next()) {
        if (!(source instanceof ChangeCursor changes && changes.isRemoval())) {
          return true;
        }
      }
    } catch (SortedFileException e) {
      throw state.fail(e);
    } finally {
      // The files of a forgotten cursor go when it is collected, which must not be during its read.
      Reference.reachabilityFence(this);
    }
    close();
    return false;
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
