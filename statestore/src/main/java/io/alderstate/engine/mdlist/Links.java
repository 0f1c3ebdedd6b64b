package io.alderstate.engine.mdlist;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Operations on the links of one node: an array that is never changed, in ascending dimension, with
 * no entry for a dimension that has no child. The lower its dimension, the greater a child's keys.
 */
final class Links {
  private static final Link<?>[] NONE = {};

  private Links() {}

  @SuppressWarnings("unchecked") // It has no element of any type.
  static <V> Link<V>[] none() {
    return (Link<V>[]) NONE;
  }

  /** Returns the number of links below {@code dimension}, which is also that dimension's index. */
  static int countBelow(Link<?>[] links, int dimension) {
    int index = 0;
    while (index < links.length && links[index].dimension < dimension) {
      index++;
    }
    return index;
  }

  static <V> @Nullable Link<V> find(Link<V>[] links, int dimension) {
    for (Link<V> link : links) {
      if (link.dimension >= dimension) {
        return link.dimension == dimension ? link : null;
      }
    }
    return null;
  }

  /** Returns a copy in which {@code link} is the link of its dimension. */
  static <V> Link<V>[] with(Link<V>[] links, Link<V> link) {
    int index = countBelow(links, link.dimension);
    boolean replaces = index < links.length && links[index].dimension == link.dimension;
    Link<V>[] copy = Arrays.copyOf(links, replaces ? links.length : links.length + 1);
    if (!replaces) {
      System.arraycopy(links, index, copy, index + 1, links.length - index);
    }
    copy[index] = link;
    return copy;
  }

  /** Returns a copy without the link of {@code dimension}, which must exist. */
  static <V> Link<V>[] without(Link<V>[] links, int dimension) {
    if (links.length == 1) {
      return none();
    }
    int index = countBelow(links, dimension);
    Link<V>[] copy = Arrays.copyOf(links, links.length - 1);
    System.arraycopy(links, index + 1, copy, index, copy.length - index);
    return copy;
  }

  static <V> Link<V>[] slice(Link<V>[] links, int from, int to) {
    return from == to ? none() : Arrays.copyOfRange(links, from, to);
  }

  /** Joins two arrays; the dimensions of {@code low} must lie below those of {@code high}. */
  static <V> Link<V>[] concat(Link<V>[] low, Link<V>[] high) {
    if (low.length == 0 || high.length == 0) {
      return low.length == 0 ? high : low;
    }
    Link<V>[] both = Arrays.copyOf(low, low.length + high.length);
    System.arraycopy(high, 0, both, low.length, high.length);
    return both;
  }
}
