package io.alderstate.engine.btree;

import io.alderstate.engine.CheckedMap;

/** A B+ tree so narrow that five keys already split, merge and have external values. */
public final class TinyBTree {
  private TinyBTree() {}

  public static CheckedMap newMap() {
    return new BTreeMap(new Shape(2, 64, 2, 3));
  }
}
