package io.alderstate.flink.internal.checkpoint;

import io.alderstate.Cursor;
import io.alderstate.engine.ArrayCursor;
import io.alderstate.flink.internal.state.KeyLayout;
import io.alderstate.flink.internal.state.StateInfo;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;

/** The entries of a full snapshot, less what {@code cleanupFullSnapshot} leaves out. */
final class FilteredEntries extends ArrayCursor {
  private final Cursor entries;
  private final KeyLayout layout;
  private final List<StateInfo> states;

  private FilteredEntries(Cursor entries, KeyLayout layout, List<StateInfo> states) {
    this.entries = entries;
    this.layout = layout;
    this.states = states;
  }

  /** Returns {@code entries} itself if no state has a filter. */
  static Cursor of(Cursor entries, KeyLayout layout, List<StateInfo> states) {
    return states.stream().anyMatch(state -> state.filter() != null)
        ? new FilteredEntries(entries, layout, states)
        : entries;
  }

  @Override
  public boolean next() {
    while (entries.next()) {
      byte[] key = entries.key();
      StateInfo.Filter filter = states.get(layout.stateId(key)).filter();
      try {
        byte[] value = filter == null ? entries.value() : filter.apply(entries.value());
        if (value != null) {
          return moveTo(key, value);
        }
      } catch (IOException e) {
        throw new UncheckedIOException("Could not read state to leave out expired entries.", e);
      }
    }
    return false;
  }

  @Override
  public void close() {
    entries.close();
  }
}
