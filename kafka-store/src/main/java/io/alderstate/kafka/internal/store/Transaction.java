package io.alderstate.kafka.internal.store;

import io.alderstate.kafka.internal.data.FrozenView;
import io.alderstate.kafka.internal.data.Table;
import org.apache.kafka.streams.query.Position;
import org.jspecify.annotations.Nullable;

/** What a transactional store shows to read-committed queries: a snapshot from its last commit. */
final class Transaction {

  /** The rows and position of one commit. Whoever is given one closes its view. */
  record Commit(FrozenView view, Position position) {}

  private final Table table;
  private final Position position;
  private volatile @Nullable Commit last;
  private volatile long uncommittedBytes;

  Transaction(Table table, Position position) {
    this.table = table;
    this.position = position;
    commit();
  }

  /** Returns the last commit, or null once the store is closed. */
  @Nullable Commit lastCommit() {
    while (true) {
      Commit commit = last;
      if (commit == null || commit.view().tryShare()) {
        return commit;
      }
    }
  }

  long uncommittedBytes() {
    return uncommittedBytes;
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // Only the thread that has the task writes it.
  void wrote(long bytes) {
    uncommittedBytes += bytes;
  }

  void commit() {
    replace(new Commit(table.live().freeze(), position.copy()));
  }

  void close() {
    replace(null);
  }

  private void replace(@Nullable Commit next) {
    Commit previous = last;
    last = next;
    uncommittedBytes = 0;
    if (previous != null) {
      previous.view().close();
    }
  }
}
