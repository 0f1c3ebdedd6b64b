package io.alderstate.kafka.internal.store;

import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.kafka.internal.data.FrozenView;
import io.alderstate.kafka.internal.data.Table;
import io.alderstate.kafka.testing.Eventually;
import io.alderstate.kafka.testing.Rows;
import io.alderstate.kafka.testing.Tables;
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

  private static boolean isReleased(FrozenView view) {
    boolean held = view.tryShare();
    if (held) {
      view.close();
    }
    return !held;
  }
}
