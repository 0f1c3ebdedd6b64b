package io.alderstate.kafka.internal.store;

import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.kafka.internal.data.FrozenView;
import io.alderstate.kafka.internal.data.Table;
import io.alderstate.kafka.internal.snapshot.SnapshotFiles;
import io.alderstate.kafka.testing.Eventually;
import io.alderstate.kafka.testing.Rows;
import io.alderstate.kafka.testing.Tables;
import io.alderstate.tiered.FileSnapshot;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.kafka.streams.query.Position;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TransactionTest {
  private static final byte[] KEY = Rows.value("key");

  @TempDir Path directory;

  @Test
  void anIdleStoreLetsGoOfItsOldSnapshotButShowsNoUncommittedWrite() throws Exception {
    try (Table table = Tables.ALL_SPILLED.open(directory)) {
      table.put(KEY, Rows.value("committed"));
      Transaction transaction = new Transaction(table, Position.emptyPosition());
      FrozenView first = transaction.lastCommit().view();
      first.close();
      Eventually.until("the first snapshot is released", () -> isReleased(first));

      transaction.beforeWrite();
      table.put(KEY, Rows.value("uncommitted"));
      transaction.renew();

      try (FrozenView view = transaction.lastCommit().view()) {
        assertThat(Rows.text(view.rows().get(KEY))).isEqualTo("committed");
      }
      transaction.close();
    }
  }

  @Test
  void damageThatTheLazyLoadFindsFirstIsLeftToTheStoresNextUse() throws Exception {
    Path spillFiles = directory.resolve("damaged");
    try (Table source = Tables.IN_MEMORY.open(spillFiles);
        Table table = Tables.IN_MEMORY.open(directory.resolve("restored"))) {
      source.put(KEY, Rows.value("v".repeat(1_000)));
      try (FileSnapshot files = source.spilling().flush().get()) {
        SnapshotFiles.damageAllIn(spillFiles);
        table.restore(
            files.manifest(),
            (file, target) -> Files.copy(spillFiles.resolve(file.name()), target),
            source.counters());
      }
      Eventually.until("the load fails", () -> table.spilling().failure() != null);

      Transaction transaction = new Transaction(table, Position.emptyPosition());
      transaction.commit();

      assertThat(transaction.lastCommit()).isNull();
      transaction.close();
    }
  }

  private static boolean isReleased(FrozenView view) {
    boolean held = view.tryShare();
    if (held) {
      view.close();
    }
    return !held;
  }
}
