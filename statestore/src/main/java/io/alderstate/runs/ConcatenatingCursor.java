package io.alderstate.runs;

import io.alderstate.Direction;
import io.alderstate.sorted.SortedCursor;
import java.util.List;
import java.util.function.Supplier;

/** Reads parts that do not overlap one after the other, and opens each as it is reached. */
public final class ConcatenatingCursor extends SortedCursor {
  private final List<Supplier<SortedCursor>> parts;
  private final boolean ascending;
  private SortedCursor current;
  private int opened;

  private ConcatenatingCursor(List<Supplier<SortedCursor>> parts, Direction direction) {
    this.parts = parts;
    this.ascending = direction == Direction.ASCENDING;
    current = openNext();
  }

  /** Takes one part or more, in ascending order whatever the direction. */
  public static SortedCursor of(List<Supplier<SortedCursor>> parts, Direction direction) {
    return parts.size() == 1 ? parts.get(0).get() : new ConcatenatingCursor(parts, direction);
  }

  @Override
  public boolean next() {
    while (!current.next()) {
      if (opened == parts.size()) {
        return false;
      }
      current.close();
      current = openNext();
    }
    return show(current);
  }

  private SortedCursor openNext() {
    int index = opened++;
    return parts.get(ascending ? index : parts.size() - 1 - index).get();
  }

  @Override
  public int valueLength() {
    return current.valueLength();
  }

  @Override
  public void copyValue(byte[] target, int offset) {
    current.copyValue(target, offset);
  }

  @Override
  public void close() {
    opened = parts.size();
    current.close();
  }
}
