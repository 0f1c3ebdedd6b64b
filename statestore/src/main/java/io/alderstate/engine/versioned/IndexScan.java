package io.alderstate.engine.versioned;

import io.alderstate.Direction;
import io.alderstate.KeyRange;
import io.alderstate.engine.Index;
import java.util.Collections;
import java.util.Iterator;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The index's entries in one range, each settled before it is handed out. */
final class IndexScan {
  private final Clock clock;
  private final KeyRange range;
  private Iterator<Map.Entry<byte[], Version>> entries;

  IndexScan(Index<Version> index, Clock clock, KeyRange range, Direction direction) {
    this.clock = clock;
    this.range = range;
    this.entries =
        direction == Direction.ASCENDING
            ? index.ascending(range.start())
            : index.descending(range.end());
  }

  /** Returns null at the end. */
  Map.@Nullable Entry<byte[], Version> next() {
    if (entries.hasNext()) {
      Map.Entry<byte[], Version> entry = entries.next();
      if (range.contains(entry.getKey())) {
        clock.settle(entry.getKey(), entry.getValue());
        return entry;
      }
    }
    stop();
    return null;
  }

  void stop() {
    entries = Collections.emptyIterator();
  }
}
