package io.alderstate;

/**
 * A map's contents at one instant. Later writes never show in it.
 *
 * <p>An open snapshot keeps overwritten and removed entries in memory: at worst, a second copy of
 * the map. One that is never closed lets go of them when it becomes unreachable.
 */
public interface Snapshot extends OrderedView, AutoCloseable {

  /**
   * Returns, in ascending order, the keys in {@code range} whose value here differs from their
   * value in {@code older}. Between two snapshots of one {@code btree} map the cost follows the
   * number of changes; otherwise it follows the size of the range.
   */
  ChangeCursor changesSince(Snapshot older, KeyRange range);

  /**
   * Releases the snapshot. Lookups and new cursors then throw {@link IllegalStateException}, and a
   * cursor that is still open may; it never returns a wrong entry. Closing twice does nothing.
   */
  @Override
  void close();
}
