package io.alderstate.tiered;

/** What a host hears from a {@link TieredMap}. Any thread may call it; it must not block. */
public interface SpillListener {

  /** Entries have left memory for the first time. */
  default void spilled() {}

  /**
   * A file could not be written or read while every entry was in memory. The map has let go of its
   * files and goes on; its next {@link TieredMap#flush} writes everything.
   */
  default void filesDropped(RuntimeException cause) {}

  /**
   * The map has lost entries or cannot keep to its limit. From now on it throws {@code cause}, and
   * the task has to recover from its changelog or checkpoint. Called once at most.
   */
  default void failed(RuntimeException cause) {}
}
