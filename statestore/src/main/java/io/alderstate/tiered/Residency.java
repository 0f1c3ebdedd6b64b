package io.alderstate.tiered;

import io.alderstate.OrderedMap;
import io.alderstate.sorted.Span;
import org.jspecify.annotations.Nullable;

/**
 * The tree, and the keys that it holds in full: those from a boundary up. The low end goes to disk
 * first because in a store of windows it is the oldest. Each move makes a new object, so comparing
 * two by identity shows whether the boundary has moved in between.
 */
final class Residency {
  final OrderedMap tree;

  /** The lowest resident key, or null if no key is resident. */
  final byte @Nullable [] boundary;

  final Span resident;
  final Span spilled;
  final boolean isWhole;

  Residency(OrderedMap tree, byte @Nullable [] boundary) {
    this.tree = tree;
    this.boundary = boundary;
    resident = Span.from(boundary);
    spilled = Span.below(boundary);
    isWhole = spilled.isEmpty();
  }

  static Residency whole(OrderedMap tree) {
    return new Residency(tree, Span.ALL.start());
  }

  boolean holds(byte[] key, int keyLength) {
    return isWhole || !spilled.endsAfter(key, keyLength);
  }
}
