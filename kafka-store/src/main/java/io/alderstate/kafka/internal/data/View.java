package io.alderstate.kafka.internal.data;

import io.alderstate.Cursor;
import io.alderstate.Direction;
import io.alderstate.KeyRange;
import io.alderstate.OrderedView;

/** What a read sees: a {@link Table} as it changes, or as it was at one instant. */
public interface View extends AutoCloseable {

  /** Returns the rows, for lookups that end before this view is closed. */
  OrderedView rows();

  /** Opens a cursor that no later write disturbs. It may outlive this view. */
  Cursor stableCursor(KeyRange range, Direction direction);

  /** Returns the highest time written so far, or -1. */
  long streamTime();

  /** Returns the highest time written since the store's processors last started, or -1. */
  long operatorTime();

  /** Returns the same view, to be closed once more. */
  View share();

  /** Returns what this view shows now, as one that never changes. The caller closes it. */
  FrozenView freeze();

  @Override
  void close();
}
