package io.alderstate.engine.ellen;

import io.alderstate.engine.ExternalTree.Leaf;
import io.alderstate.engine.ExternalTree.Node;

/**
 * What is happening to an internal node, with all that another thread needs to finish it. States
 * are compared by identity, and no node holds the same one twice.
 */
sealed interface State<V> {

  /**
   * Nothing is pending. Each is a fresh object: were one shared, a stalled thread could claim a
   * node whose children had changed since it looked.
   */
  final class Clean<V> implements State<V> {}

  /** An insert or an overwrite will put {@code replacement} in the place of {@code leaf}. */
  record InsertFlag<V>(Internal<V> parent, boolean leafOnLeft, Leaf<V> leaf, Node<V> replacement)
      implements State<V> {}

  /**
   * A delete wants to put the sibling of a leaf in the place of {@code parent}, provided that the
   * parent's state is still {@code parentState}.
   */
  record DeleteFlag<V>(
      Internal<V> grandparent,
      boolean parentOnLeft,
      Internal<V> parent,
      State<V> parentState,
      boolean leafOnLeft)
      implements State<V> {}

  /** The node is the parent that {@code delete} removes. Its children and state are final. */
  record Mark<V>(DeleteFlag<V> delete) implements State<V> {}
}
