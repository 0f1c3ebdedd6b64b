package io.alderstate.tiered;

import io.alderstate.Cursor;
import io.alderstate.Direction;
import io.alderstate.KeyRange;
import io.alderstate.engine.ForwardingCursor;
import java.util.Arrays;

/**
 * A weakly consistent cursor. An eviction would look to it like removals, so after each move it
 * checks that the boundary has stayed, and otherwise goes on from its last key with the new tiers.
 */
final class LiveCursor extends ForwardingCursor {
  private static final int NO_KEY = -1;
  private static final byte[] NO_BYTES = {};

  private final TierState state;
  private final KeyRange range;
  private final Direction direction;

  private Residency residency;
  private byte[] lastKey = NO_BYTES;
  private int lastKeyLength = NO_KEY;
  private boolean ended;

  LiveCursor(TierState state, Residency residency, KeyRange range, Direction direction) {
    super(open(state, residency, range, direction));
    this.state = state;
    this.residency = residency;
    this.range = range;
    this.direction = direction;
  }

  @Override
  public boolean next() {
    while (!ended) {
      boolean found = source.next();
      Residency current = state.tiers().residency();
      if (current != residency) {
        source.close();
        residency = current;
        source = open(state, current, rest(), direction);
      } else if (found) {
        rememberKey();
        return true;
      } else {
        ended = true;
      }
    }
    return false;
  }

  @Override
  public void close() {
    ended = true;
    source.close();
  }

  private void rememberKey() {
    lastKeyLength = source.keyLength();
    if (lastKeyLength > lastKey.length) {
      lastKey = new byte[lastKeyLength + Long.BYTES];
    }
    source.copyKey(lastKey, 0);
  }

  private KeyRange rest() {
    if (lastKeyLength == NO_KEY) {
      return range;
    }
    byte[] last = Arrays.copyOf(lastKey, lastKeyLength);
    return direction == Direction.ASCENDING
        ? KeyRange.of(KeyRange.successor(last), range.end())
        : KeyRange.of(range.start(), last);
  }

  /** If the boundary has moved since {@code residency}, the first move finds that out. */
  private static Cursor open(
      TierState state, Residency residency, KeyRange range, Direction direction) {
    return residency.isWhole
        ? residency.tree.cursor(range, direction)
        : TieredView.live(state).lastCursor(range, direction);
  }
}
