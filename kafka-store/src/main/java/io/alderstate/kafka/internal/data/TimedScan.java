package io.alderstate.kafka.internal.data;

import io.alderstate.Cursor;
import org.jspecify.annotations.Nullable;

/** The selected rows of several cursors, one cursor after the other. */
final class TimedScan implements Scan<TimedRow> {
  private final TimedLayout layout;
  private final Selection selection;
  private final Cursor[] cursors;
  private final byte @Nullable [] onlyKey;
  private int current;

  TimedScan(TimedLayout layout, Selection selection, Cursor... cursors) {
    this.layout = layout;
    this.selection = selection;
    this.cursors = cursors;
    this.onlyKey = selection.isOneKey() ? selection.firstKey() : null;
  }

  @Override
  public @Nullable TimedRow next() {
    for (; current < cursors.length; current++) {
      Cursor cursor = cursors[current];
      while (cursor.next()) {
        byte[] stored = cursor.key();
        if (layout.matches(stored, selection)) {
          byte[] key = onlyKey != null ? onlyKey : layout.key(stored);
          return new TimedRow(key, layout.time(stored), layout.tail(stored), cursor.value());
        }
      }
    }
    return null;
  }

  @Override
  public void close() {
    for (Cursor cursor : cursors) {
      cursor.close();
    }
  }
}
