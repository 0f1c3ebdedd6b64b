package io.alderstate.engine.versioned;

import io.alderstate.ChangeCursor;
import io.alderstate.Cursor;
import io.alderstate.Direction;
import io.alderstate.KeyRange;
import io.alderstate.Snapshot;
import io.alderstate.engine.ArrayCursor;
import io.alderstate.engine.Checks;
import io.alderstate.engine.ComparingChanges;
import io.alderstate.engine.Counts;
import io.alderstate.engine.Index;
import java.lang.ref.Reference;
import java.util.Map;
import java.util.NavigableMap;
import org.jspecify.annotations.Nullable;

/** The index as of one clock time: its versions that are old enough, and the values saved since. */
final class VersionedSnapshot extends VersionedView implements Snapshot {
  private final Index<Version> index;
  private final Clock clock;
  private final long size;
  private final long bytes;
  private volatile Clock.@Nullable Reader reader;

  VersionedSnapshot(Index<Version> index, Clock clock, Counts counts) {
    this.index = index;
    this.clock = clock;
    this.reader = clock.open(this);
    this.size = counts.entries();
    this.bytes = counts.bytes();
  }

  @Override
  byte @Nullable [] find(byte[] key) {
    Version version = index.get(key);
    if (version != null) {
      clock.settle(key, version);
    }
    Clock.Reader open = reader();
    return version != null && version.stamp() <= open.time ? version.value : open.saved.get(key);
  }

  @Override
  public Cursor cursor(KeyRange range, Direction direction) {
    return new MergingCursor(range, direction, /* closesSnapshot= */ false);
  }

  /** Opens a cursor that closes this snapshot when it is closed itself. */
  Cursor soleCursor(KeyRange range, Direction direction) {
    return new MergingCursor(range, direction, /* closesSnapshot= */ true);
  }

  @Override
  public ChangeCursor changesSince(Snapshot older, KeyRange range) {
    return new ComparingChanges(older, this, range);
  }

  @Override
  public long size() {
    return size;
  }

  @Override
  public long bytes() {
    return bytes;
  }

  @Override
  public void close() {
    if (reader != null) {
      reader = null;
      clock.close(this);
    }
  }

  /**
   * Call this after reading the index, never before: if the snapshot is still open then, whatever
   * had left the index was saved for it.
   */
  private Clock.Reader reader() {
    try {
      Clock.Reader open = reader;
      if (open == null) {
        throw Checks.snapshotClosed();
      }
      return open;
    } finally {
      Reference.reachabilityFence(this); // The clock stops saving for a snapshot that is collected.
    }
  }

  private final class MergingCursor extends ArrayCursor {
    private final KeyRange range;
    private final boolean ascending;
    private final boolean closesSnapshot;
    private final IndexScan scan;

    private byte @Nullable [] position;
    private boolean closed;

    MergingCursor(KeyRange range, Direction direction, boolean closesSnapshot) {
      this.range = range;
      this.ascending = direction == Direction.ASCENDING;
      this.closesSnapshot = closesSnapshot;
      this.scan = new IndexScan(index, clock, range, direction, reader().time);
    }

    @Override
    public boolean next() {
      if (closed) {
        return false;
      }
      // The index is read only as far as the next saved key, so overwritten keys cost no search
      // for one that is not.
      do {
        // Asked anew after each batch: a key that the scan has missed may have been saved just now.
        Map.Entry<byte[], byte[]> saved = nextSaved();
        Map.Entry<byte[], byte[]> entry =
            saved != null && scan.isPast(saved.getKey()) ? saved : scan.poll();
        if (entry != null) {
          position = entry.getKey();
          return moveTo(entry.getKey(), entry.getValue());
        }
      } while (scan.readBatch());
      return false;
    }

    private Map.@Nullable Entry<byte[], byte[]> nextSaved() {
      NavigableMap<byte[], byte[]> saved = reader().saved;
      Map.Entry<byte[], byte[]> entry;
      if (position != null) {
        entry = ascending ? saved.higherEntry(position) : saved.lowerEntry(position);
      } else if (ascending) {
        entry = saved.ceilingEntry(range.start());
      } else {
        byte[] end = range.end();
        entry = end == null ? saved.lastEntry() : saved.lowerEntry(end);
      }
      return entry != null && range.contains(entry.getKey()) ? entry : null;
    }

    @Override
    public void close() {
      closed = true;
      scan.stop();
      if (closesSnapshot) {
        VersionedSnapshot.this.close();
      }
    }
  }
}
