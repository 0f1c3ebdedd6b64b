package io.alderstate;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The reading half of an {@link OrderedMap}, which a {@link Snapshot} offers too.
 *
 * <p>Keys and values are byte strings, and both may be empty. Keys sort as unsigned bytes. Arrays
 * are copied on the way in and on the way out, so nothing a caller does to one changes the map. Any
 * number of threads may call any method at once.
 */
public interface OrderedView {

  /** What {@link #read} returns for a key that has no value. */
  int ABSENT = -1;

  /** Returns the value of {@code key}, or null if it has none. */
  byte @Nullable [] get(byte[] key);

  /**
   * Looks up the first {@code keyLength} bytes of {@code key}, for callers that reuse buffers.
   *
   * @return the value's length, or {@link #ABSENT}. The value is copied to the start of {@code
   *     target} only if it fits, so an empty target tests for presence.
   */
  int read(byte[] key, int keyLength, byte[] target);

  /**
   * Opens a cursor over {@code range}.
   *
   * <p>On a map the cursor is weakly consistent: it returns keys in order, each at most once, and
   * returns every key that is present from its opening to its end. It may or may not show writes
   * made after it opened. {@link OrderedMap#stableCursor} shows none of them.
   */
  Cursor cursor(KeyRange range, Direction direction);

  /** Returns the first entry that an ascending cursor over {@code range} gives, or null. */
  default Map.@Nullable Entry<byte[], byte[]> first(KeyRange range) {
    return head(range, Direction.ASCENDING);
  }

  /** Returns the first entry that a descending cursor over {@code range} gives, or null. */
  default Map.@Nullable Entry<byte[], byte[]> last(KeyRange range) {
    return head(range, Direction.DESCENDING);
  }

  /**
   * Returns the number of entries, in constant time. The count may be off by the writes that run
   * during this call or, for a snapshot, ran while it was taken.
   */
  long size();

  /** Returns the total length of all keys and values, with the same terms as {@link #size}. */
  long bytes();

  private Map.@Nullable Entry<byte[], byte[]> head(KeyRange range, Direction direction) {
    try (Cursor cursor = cursor(range, direction)) {
      return cursor.next() ? Map.entry(cursor.key(), cursor.value()) : null;
    }
  }
}
