package io.alderstate.engine.btree;

/**
 * The sizes at which nodes split and merge. Tests shrink them so that changes of shape collide.
 *
 * @param leafEntries a leaf with more entries splits
 * @param leafBytes a leaf with a longer page splits, unless it has only a few entries. Every write
 *     copies a page, so this trades the cost of a write against the number of leaves.
 * @param inlineValueBytes a longer value is kept outside the page, so its neighbours' writes do not
 *     copy it
 * @param children an inner node with more children splits
 */
record Shape(int leafEntries, int leafBytes, int inlineValueBytes, int children) {
  static final Shape DEFAULT = new Shape(32, 768, 127, 64);

  /** A split costs as much as several writes, so a leaf of long keys waits for this many. */
  private static final int ENTRIES_WORTH_A_SPLIT = 8;

  /** It waits only while it is at most this many times too long. */
  private static final int STRETCH = 4;

  /** However long the keys, a leaf holds this many, or there would be a separator for each. */
  private static final int FEWEST_ENTRIES_TO_SPLIT = 4;

  boolean isOverfull(int count, int pageLength) {
    return count > leafEntries
        || (pageLength > leafBytes && count >= ENTRIES_WORTH_A_SPLIT)
        || (pageLength > STRETCH * leafBytes && count >= FEWEST_ENTRIES_TO_SPLIT);
  }

  boolean isOverfull(Object node) {
    if (node instanceof Inner inner) {
      return inner.width() > children;
    }
    byte[] page = Leaves.page(node);
    return isOverfull(Page.count(page), page.length);
  }

  /** Returns true if the node has to merge with a neighbour. */
  boolean isUnderfull(Object node) {
    return node instanceof Inner inner
        ? inner.width() < Math.max(2, children / 4)
        : Leaves.count(node) == 0;
  }

  /**
   * Returns true for a leaf that is worth merging: one that is at most a quarter of the way to a
   * split. It does not have to merge: beside very long keys, the split that follows a merge can
   * produce the same leaf again.
   */
  boolean isSparse(Object leaf) {
    byte[] page = Leaves.page(leaf);
    int count = Page.count(page);
    return count <= (leafEntries + 2) / 4
        && (page.length <= leafBytes / 4
            || (count <= ENTRIES_WORTH_A_SPLIT / 4 && page.length <= STRETCH * leafBytes / 4)
            || count <= FEWEST_ENTRIES_TO_SPLIT / 4);
  }
}
