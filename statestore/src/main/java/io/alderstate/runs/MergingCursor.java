package io.alderstate.runs;

import io.alderstate.Direction;
import io.alderstate.sorted.SortedCursor;
import java.util.List;

/** Merges cursors. Of those that have a key, the newest gives its entry, which may be a removal. */
public final class MergingCursor extends SortedCursor {
  private final SortedCursor[] sources;
  private final int sign;

  /**
   * The sources that have an entry, by key and then newest first. There are few, and one of them
   * often leads for long, so insertion into an array beats a heap.
   */
  private final int[] order;

  private int active;

  /** How many sources at the front of {@link #order} are on the current key. */
  private int spent;

  public MergingCursor(List<SortedCursor> newestFirst, Direction direction) {
    sources = newestFirst.toArray(SortedCursor[]::new);
    sign = direction == Direction.ASCENDING ? 1 : -1;
    order = new int[sources.length];
    for (int i = 0; i < order.length; i++) {
      order[i] = i;
    }
    active = order.length;
    spent = order.length;
  }

  @Override
  public boolean next() {
    while (spent > 0) {
      advance(--spent);
    }
    if (active == 0) {
      return false;
    }
    spent = 1;
    while (spent < active && compare(order[0], order[spent]) == 0) {
      spent++;
    }
    return show(sources[order[0]]);
  }

  /** Moves the source at {@code place} on, and sorts it in among those behind it. */
  private void advance(int place) {
    int source = order[place];
    if (!sources[source].next()) {
      active--;
      System.arraycopy(order, place + 1, order, place, active - place);
      return;
    }
    int at = place;
    for (; at + 1 < active && comesAfter(source, order[at + 1]); at++) {
      order[at] = order[at + 1];
    }
    order[at] = source;
  }

  private boolean comesAfter(int source, int other) {
    int comparison = compare(source, other);
    return comparison > 0 || (comparison == 0 && source > other);
  }

  private int compare(int source, int other) {
    return sign
        * sources[source].compareKeyTo(sources[other].keyBuffer(), sources[other].keyLength());
  }

  @Override
  public int valueLength() {
    return sources[order[0]].valueLength();
  }

  @Override
  public void copyValue(byte[] target, int offset) {
    sources[order[0]].copyValue(target, offset);
  }

  @Override
  public void close() {
    active = 0;
    spent = 0;
    for (SortedCursor source : sources) {
      source.close();
    }
  }
}
