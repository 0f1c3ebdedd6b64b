package io.alderstate;

import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * A concurrent ordered map from bytes to bytes; {@link Engine#newMap} makes one.
 *
 * <p>Operations on one key, and {@link #snapshot}, are linearizable. A write of a key over {@link
 * #MAX_KEY_LENGTH} or a value over {@link #MAX_VALUE_LENGTH} throws {@link
 * IllegalArgumentException} and changes nothing.
 */
public interface OrderedMap extends OrderedView {

  /** The longest key: 1 MiB. */
  int MAX_KEY_LENGTH = 1 << 20;

  /** The longest value: 256 MiB. */
  int MAX_VALUE_LENGTH = 256 << 20;

  /** Sets the value of {@code key}. */
  default void put(byte[] key, byte[] value) {
    put(key, key.length, value, value.length);
  }

  /** Like {@link #put(byte[], byte[])}, on the first bytes of two reusable buffers. */
  void put(byte[] key, int keyLength, byte[] value, int valueLength);

  /** Removes {@code key}, and returns true if it was present. */
  default boolean remove(byte[] key) {
    return remove(key, key.length);
  }

  /** Like {@link #remove(byte[])}, on the first bytes of a reusable buffer. */
  boolean remove(byte[] key, int keyLength);

  /**
   * Sets the value of {@code key} to {@code update} if its bytes now equal {@code expected}. Null
   * stands for absence in both.
   *
   * @return true if the value was as expected
   */
  boolean compareAndSet(byte[] key, byte @Nullable [] expected, byte @Nullable [] update);

  /** Sets the value of {@code key} unless it has one. Returns the value it had, or null. */
  default byte @Nullable [] putIfAbsent(byte[] key, byte[] value) {
    while (!compareAndSet(key, null, value)) {
      byte[] current = get(key);
      if (current != null) {
        return current;
      }
    }
    return null;
  }

  /**
   * Atomically replaces the value of {@code key} with what {@code change} makes of it, and returns
   * the result. Null stands for absence. Under contention {@code change} runs more than once.
   */
  default byte @Nullable [] compute(byte[] key, UnaryOperator<byte @Nullable []> change) {
    while (true) {
      byte[] current = get(key);
      byte[] update = change.apply(current == null ? null : current.clone());
      if (compareAndSet(key, current, update)) {
        return update;
      }
    }
  }

  /**
   * Removes the keys in {@code range} and returns their number. Each removal is atomic but the
   * whole is not: a key written meanwhile may stay.
   */
  long removeRange(KeyRange range);

  /**
   * Puts every entry of {@code sorted}, which it reads to the end but does not close. On an empty
   * map this is much faster than single puts. If reading fails, the map is unchanged.
   *
   * @throws IllegalArgumentException if the keys are not strictly ascending
   */
  void load(Cursor sorted);

  /** Takes a snapshot, in a time that does not depend on the size of the map. */
  Snapshot snapshot();

  /**
   * Opens a cursor over {@code range} as it is now, as if on a snapshot that closes with the
   * cursor.
   */
  Cursor stableCursor(KeyRange range, Direction direction);

  /**
   * Returns, in constant time, the heap that the entries take, to within a tenth. It includes the
   * space that the collector cannot use beside a large array, such as the rest of a G1 region. What
   * only open snapshots and cursors hold is not counted, nor is an empty map.
   */
  long heapBytes();
}
