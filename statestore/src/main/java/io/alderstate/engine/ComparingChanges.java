package io.alderstate.engine;

import io.alderstate.ChangeCursor;
import io.alderstate.Cursor;
import io.alderstate.Direction;
import io.alderstate.KeyRange;
import io.alderstate.Snapshot;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Finds the changes between any two snapshots by reading both in full. */
public final class ComparingChanges extends ArrayCursor implements ChangeCursor {
  private static final byte[] NO_VALUE = {};

  private final Cursor older;
  private final Cursor newer;
  private byte @Nullable [] olderKey;
  private byte @Nullable [] newerKey;
  private boolean removal;

  public ComparingChanges(Snapshot older, Snapshot newer, KeyRange range) {
    this.older = older.cursor(range, Direction.ASCENDING);
    this.newer = newer.cursor(range, Direction.ASCENDING);
    olderKey = nextKey(this.older);
    newerKey = nextKey(this.newer);
  }

  @Override
  public boolean next() {
    while (true) {
      byte[] was = olderKey;
      byte[] is = newerKey;
      removal = was != null && (is == null || Arrays.compareUnsigned(was, is) < 0);
      if (was != null && removal) {
        olderKey = nextKey(older);
        return moveTo(was, NO_VALUE);
      }
      if (is == null) {
        return false;
      }
      byte[] value = newer.value();
      newerKey = nextKey(newer);
      if (!Arrays.equals(was, is)) {
        return moveTo(is, value);
      }
      boolean changed = !Arrays.equals(older.value(), value);
      olderKey = nextKey(older);
      if (changed) {
        return moveTo(is, value);
      }
    }
  }

  @Override
  public boolean isRemoval() {
    return removal;
  }

  @Override
  public void close() {
    olderKey = null;
    newerKey = null;
    older.close();
    newer.close();
  }

  private static byte @Nullable [] nextKey(Cursor cursor) {
    return cursor.next() ? cursor.key() : null;
  }
}
