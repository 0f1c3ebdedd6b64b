package io.alderstate.flink;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.alderstate.flink.testing.Backends;
import io.alderstate.flink.testing.States;
import io.alderstate.flink.testing.Storage;
import io.alderstate.flink.testing.Task;
import java.nio.file.Path;
import java.time.Duration;
import org.apache.flink.api.common.state.StateTtlConfig;
import org.apache.flink.runtime.checkpoint.CheckpointType;
import org.apache.flink.runtime.state.KeyedStateHandle;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What the backend does only on Flink 1.20. */
class Flink120Test {
  @Test
  @SuppressWarnings("deprecation") // Operators that were written for 1.x may still ask.
  void sharedObjectsAreNeverCalledImmutable() throws Exception {
    try (Task task = Task.onAlder(Backends.cache(16, /* shareObjects= */ true)).open()) {
      assertThat(task.backend.isStateImmutableInStateBackend(CheckpointType.CHECKPOINT)).isFalse();
      assertThat(task.backend.isSafeToReuseKVState()).isFalse();
    }
  }

  @Test
  void turningTtlOnIsRefusedAndLeavesTheState(@TempDir Path directory) throws Exception {
    StateTtlConfig ttl = StateTtlConfig.newBuilder(Duration.ofDays(1)).build();
    KeyedStateHandle saved;
    try (Task task = Task.onAlder().open()) {
      saved = new Storage(directory).checkpoint(task.fill(1, 7), 1);
    }
    try (Task task = Task.onAlder().restore(saved)) {
      assertThatThrownBy(() -> task.state(States.with(ttl, States.value())))
          .hasMessageContaining("is incompatible with the one that wrote it");
      assertThat(task.key(0).value().value()).isEqualTo(7);
    }
  }
}
