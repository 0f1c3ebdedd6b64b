package io.alderstate.engine.btree;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** Neighbouring nodes of one height and the separators between them, while still private. */
final class Row {
  private final List<Object> nodes = new ArrayList<>();
  private final List<byte[]> separators = new ArrayList<>();

  /** Returns the children of {@code node}, which this seals. */
  static Row childrenOf(Inner node) {
    Row row = new Row();
    row.addChildrenOf(node);
    return row;
  }

  int size() {
    return nodes.size();
  }

  Object first() {
    return nodes.get(0);
  }

  /** Returns the length of the separator before the last node, or 0 if there is none. */
  int lastSeparatorLength() {
    return separators.isEmpty() ? 0 : separators.get(separators.size() - 1).length;
  }

  /** Appends a leaf, split as often as it takes. */
  void addLeaf(Object leaf, Shape shape) {
    if (shape.isOverfull(leaf)) {
      int cut = Leaves.splitPoint(leaf);
      addLeaf(Leaves.join(leaf, cut, leaf, Leaves.count(leaf)), shape);
      addLeaf(Leaves.join(leaf, 0, leaf, cut), shape);
      return;
    }
    if (!nodes.isEmpty()) {
      separators.add(Leaves.separator(nodes.get(nodes.size() - 1), leaf));
    }
    nodes.add(leaf);
  }

  /** Appends the children of {@code node}, which this seals. */
  void addChildrenOf(byte[] separator, Inner node) {
    separators.add(separator);
    addChildrenOf(node);
  }

  private void addChildrenOf(Inner node) {
    Collections.addAll(nodes, node.seal());
    for (int i = 0; i < node.separators().count(); i++) {
      separators.add(node.separators().get(i));
    }
  }

  /** Returns the row above this one: as few parents as can hold these nodes, evenly filled. */
  Row parents(Shape shape, long generation) {
    int height = first() instanceof Inner inner ? inner.height + 1 : 1;
    int count = (size() - 1) / shape.children() + 1;
    Row parents = new Row();
    int from = 0;
    for (long i = 1; i <= count; i++) {
      int to = (int) (size() * i / count);
      if (from > 0) {
        parents.separators.add(separators.get(from - 1));
      }
      Separators inside = Separators.of(separators.subList(from, to - 1));
      parents.nodes.add(new Inner(generation, height, inside, nodes.subList(from, to).toArray()));
      from = to;
    }
    return parents;
  }

  /** Returns the top of a tree over these nodes. */
  Inner top(Shape shape, long generation) {
    Row row = parents(shape, generation);
    return row.size() == 1 ? (Inner) row.first() : row.top(shape, generation);
  }

  /** Returns a copy of a sealed node with this row in place of its children {@code [from, to)}. */
  Inner replacing(Inner node, int from, int to, long generation) {
    Object[] old = node.seal();
    Object[] children = new Object[old.length - (to - from) + size()];
    System.arraycopy(old, 0, children, 0, from);
    for (int i = 0; i < size(); i++) {
      children[from + i] = nodes.get(i);
    }
    System.arraycopy(old, to, children, from + size(), old.length - to);
    return new Inner(
        generation, node.height, node.separators().replace(from, to - 1, separators), children);
  }
}
