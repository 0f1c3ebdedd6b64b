package io.alderstate.tiered;

import io.alderstate.OrderedMap;
import io.alderstate.Snapshot;
import io.alderstate.sorted.Span;

/** Spilled keys that are still in memory, because their flush has not ended. Never changes. */
sealed interface Layer {

  /** A write buffer that takes no more writes. For a key that it lacks, look further down. */
  record Writes(OrderedMap buffer) implements Layer {}

  /** Keys that have just left the tree, as they were then. It hides all that lies under them. */
  record Evicted(Span keys, Snapshot tree, Holders holders) implements Layer {}

  /** Keys that were removed all at once, or that had only tombstones. */
  record Dropped(Span keys, boolean hadValues) implements Layer {}
}
