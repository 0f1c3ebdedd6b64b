package io.alderstate.engine;

import java.util.Iterator;
import java.util.NoSuchElementException;
import org.jspecify.annotations.Nullable;

/** An iterator defined by one method, which it calls no earlier than it must. */
public abstract class Lookahead<T> implements Iterator<T> {
  private @Nullable T found;

  /** Finds the next element. Returns null at the end, and on every call after that. */
  protected abstract @Nullable T advance();

  @Override
  public final boolean hasNext() {
    if (found == null) {
      found = advance();
    }
    return found != null;
  }

  @Override
  public final T next() {
    T next = found != null ? found : advance();
    if (next == null) {
      throw new NoSuchElementException();
    }
    found = null;
    return next;
  }
}
