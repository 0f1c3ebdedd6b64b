package io.alderstate;

/** A cursor over changes, in key order: each is a key's new value or its removal. */
public interface ChangeCursor extends Cursor {

  /** Returns true if the current key was removed. Its value is then empty. */
  boolean isRemoval();
}
