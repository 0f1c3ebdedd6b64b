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
    for (var entry = scan.next(); entry != null; entry = scan.next()) {
      byte[] value = entry.getValue().value;
      if (value != null) {
        return moveTo(entry.getKey(), value);
      }
    }
    return false;
  }

  @Override
  public void close() {
    scan.stop();
  }
}
