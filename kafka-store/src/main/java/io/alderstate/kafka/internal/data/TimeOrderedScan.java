package io.alderstate.kafka.internal.data;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Turns an ascending scan into one by time, then key, by sorting one segment at a time. */
final class TimeOrderedScan implements Scan<TimedRow> {
  private final TimedLayout layout;
  private final Scan<TimedRow> source;
  private Iterator<TimedRow> sorted = Collections.emptyIterator();
  private @Nullable TimedRow ahead;

  TimeOrderedScan(TimedLayout layout, Scan<TimedRow> source) {
    this.layout = layout;
    this.source = source;
    this.ahead = source.next();
  }

  @Override
  public @Nullable TimedRow next() {
    if (!sorted.hasNext() && ahead != null) {
      long segment = layout.segmentOf(ahead.time());
      List<TimedRow> rows = new ArrayList<>();
      while (ahead != null && layout.segmentOf(ahead.time()) == segment) {
        rows.add(ahead);
        ahead = source.next();
      }
      rows.sort(Comparator.comparingLong(TimedRow::time));
      sorted = rows.iterator();
    }
    return sorted.hasNext() ? sorted.next() : null;
  }

  @Override
  public void close() {
    source.close();
  }
}
