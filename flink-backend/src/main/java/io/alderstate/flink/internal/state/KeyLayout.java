package io.alderstate.flink.internal.state;

import io.alderstate.Cursor;
import io.alderstate.Direction;
import io.alderstate.KeyRange;
import io.alderstate.OrderedView;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.apache.flink.runtime.state.CompositeKeySerializationUtils;
import org.apache.flink.runtime.state.KeyGroupRange;

/**
 * The layout of the tree's entries.
 *
 * <pre>
 * kind                           key                                        value
 * value, reducing, aggregating   group, state, key, namespace               value
 * list                           group, state, key, namespace, chunk number elements joined by ','
 * map                            group, state, key, namespace, user key     null flag, value
 * timer                          group, state, timer                        empty
 * </pre>
 *
 * Without the state id and the chunk number, these are the bytes of a canonical savepoint. The
 * group takes one byte for up to 128 key groups and otherwise two. A state id below 128 takes one
 * byte, any other two with the top bit set, so ids sort as numbers.
 */
public final class KeyLayout {
  private static final int WIDE_ID = 0x80;
  private static final int NO_GROUP = -1;

  private final int groupBytes;

  /** Creates the layout for a job with that many key groups in all. */
  public KeyLayout(int numberOfKeyGroups) {
    groupBytes =
        CompositeKeySerializationUtils.computeRequiredBytesInKeyGroupPrefix(numberOfKeyGroups);
  }

  /** Returns the key group of an entry. */
  public int group(byte[] key) {
    if (key.length < groupBytes) {
      return NO_GROUP;
    }
    int first = key[0] & 0xFF;
    return groupBytes == 1 ? first : first << 8 | (key[1] & 0xFF);
  }

  /** Returns the state id of an entry. */
  public int stateId(byte[] key) {
    int first = key[groupBytes] & 0xFF;
    return first < WIDE_ID ? first : (first - WIDE_ID) << 8 | (key[groupBytes + 1] & 0xFF);
  }

  /**
   * Returns, lazily and in ascending order, the key groups in which a state has entries. A task may
   * own 32,768 groups and a few keys, so empty groups are jumped over and cost nothing.
   */
  IntStream groupsWith(int stateId, OrderedView tree) {
    return IntStream.iterate(
        firstGroupWith(stateId, 0, tree),
        group -> group != NO_GROUP,
        group -> firstGroupWith(stateId, group + 1, tree));
  }

  private int firstGroupWith(int stateId, int from, OrderedView tree) {
    int group = from;
    while (true) {
      KeyRange rest = KeyRange.of(prefix(group, stateId), null);
      try (Cursor cursor = tree.cursor(rest, Direction.ASCENDING)) {
        if (!cursor.next()) {
          return NO_GROUP;
        }
        byte[] key = cursor.key();
        if (stateId(key) == stateId) {
          return group(key);
        }
        group = group(key) + (stateId(key) < stateId ? 0 : 1);
      }
    }
  }

  /** Returns the keys of all states in some key groups. */
  public KeyRange range(KeyGroupRange groups) {
    return KeyRange.of(
        Arrays.copyOf(prefix(groups.getStartKeyGroup(), 0), groupBytes),
        Arrays.copyOf(prefix(groups.getEndKeyGroup() + 1, 0), groupBytes));
  }

  /** Returns the keys of one state in one key group. */
  KeyRange range(int group, int stateId) {
    return KeyRange.prefix(prefix(group, stateId));
  }

  int prefixLength(int stateId) {
    return groupBytes + (stateId < WIDE_ID ? 1 : 2);
  }

  byte[] prefix(int group, int stateId) {
    byte[] prefix = new byte[prefixLength(stateId)];
    writePrefix(group, stateId, prefix);
    return prefix;
  }

  /** Overwrites the first {@link #prefixLength} bytes of {@code key}. */
  void writePrefix(int group, int stateId, byte[] key) {
    int at = 0;
    if (groupBytes == 2) {
      key[at++] = (byte) (group >>> 8);
    }
    key[at++] = (byte) group;
    if (stateId >= WIDE_ID) {
      key[at++] = (byte) (WIDE_ID | stateId >>> 8);
    }
    key[at] = (byte) stateId;
  }

  /** Returns a copy of {@code key} without its state id. */
  public byte[] withoutStateId(byte[] key) {
    int body = prefixLength(stateId(key));
    byte[] result = Arrays.copyOf(key, groupBytes + key.length - body);
    System.arraycopy(key, body, result, groupBytes, key.length - body);
    return result;
  }

  /** The reverse of {@link #withoutStateId}. */
  public byte[] withStateId(byte[] key, int stateId) {
    int body = prefixLength(stateId);
    byte[] result = new byte[body + key.length - groupBytes];
    writePrefix(group(key), stateId, result);
    System.arraycopy(key, groupBytes, result, body, key.length - groupBytes);
    return result;
  }
}
