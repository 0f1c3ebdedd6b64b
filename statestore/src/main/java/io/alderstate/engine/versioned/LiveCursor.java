package io.alderstate.engine.versioned;

import io.alderstate.engine.ArrayCursor;

/** The weakly consistent cursor of a {@link VersionedMap}. */
final class LiveCursor extends ArrayCursor {
  private final IndexScan scan;

  LiveCursor(IndexScan scan) {
    this.scan = scan;
  }

  @Override
  public boolean next() {
    do {
      var entry = scan.poll();
      if (entry != null) {
        return moveTo(entry.getKey(), entry.getValue());
      }
    } while (scan.readBatch());
    return false;
  }

  @Override
  public void close() {
    scan.stop();
  }
}
