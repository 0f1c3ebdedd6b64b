package io.alderstate.engine.btree;

/** A change to one node on the path to a key. {@link Tree#apply} runs it until it is installed. */
abstract class Edit {
  final byte[] key;
  final int keyLength;

  /** The height of the node to change: 0 for the leaf; the top, if the tree is lower. */
  final int height;

  Edit(byte[] key, int keyLength, int height) {
    this.key = key;
    this.keyLength = keyLength;
    this.height = height;
  }

  /** Returns an edit that changes nothing. Applying it finishes the jobs on the key's path. */
  static Edit none(byte[] key, int keyLength) {
    return new Edit(key, keyLength, 0) {
      @Override
      Object replacement(Object leaf, long generation) {
        return leaf;
      }
    };
  }

  /**
   * Returns the replacement of {@code node}, or {@code node} itself to change nothing. An inner
   * node that is replaced must have been sealed.
   */
  abstract Object replacement(Object node, long generation);
}
