package io.alderstate;

/** The order in which a {@link Cursor} visits keys. */
public enum Direction {
  /** Smallest key first. */
  ASCENDING,
  /** Largest key first. */
  DESCENDING
}
