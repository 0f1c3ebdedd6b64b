package io.alderstate.kafka.internal.store;

import io.alderstate.kafka.internal.host.TaskClosing;
import java.util.ArrayList;
import java.util.List;
import org.apache.kafka.common.utils.Bytes;
import org.jspecify.annotations.Nullable;

/**
 * What processors have added to a store with duplicates in their {@code close()}. That follows the
 * last commit, so if the task stays as a standby, Kafka replays these rows into the store that has
 * them. Only the thread that has the task calls this.
 */
final class WritesInClose {
  private record Row(Bytes key, long time, Bytes value) {}

  private final List<Row> rows = new ArrayList<>();
  private boolean followsCommit;
  private boolean closing;

  void committed() {
    followsCommit = true;
  }

  void wrote(byte[] key, long time, byte[] value) {
    if (followsCommit) {
      followsCommit = false;
      closing = TaskClosing.hasBegun();
      rows.clear();
    }
    if (closing) {
      rows.add(new Row(Bytes.wrap(key), time, Bytes.wrap(value)));
    }
  }

  /** Returns true, once for each such write, if the store has this record of the changelog. */
  boolean remove(byte[] key, long time, byte @Nullable [] value) {
    return !rows.isEmpty()
        && value != null
        && rows.remove(new Row(Bytes.wrap(key), time, Bytes.wrap(value)));
  }
}
