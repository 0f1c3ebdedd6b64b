package io.alderstate.flink.internal.compat;

import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.flink.testing.Task;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.flink.api.common.state.StateTtlConfig;
import org.apache.flink.api.common.state.v2.ValueState;
import org.apache.flink.api.common.state.v2.ValueStateDescriptor;
import org.apache.flink.api.common.typeutils.base.LongSerializer;
import org.apache.flink.api.common.typeutils.base.StringSerializer;
import org.apache.flink.runtime.state.AbstractKeyedStateBackend;
import org.apache.flink.runtime.state.KeyGroupRangeAssignment;
import org.junit.jupiter.api.Test;

/** What the backend does only on Flink 2. */
class Flink2Test {
  private static final long TTL = 100;

  private final AtomicLong clock = new AtomicLong();

  @Test
  void identifiesItselfAsAlder() throws Exception {
    try (Task task = Task.onAlder().open()) {
      // The interfaces of Flink 2.1 lack the method.
      assertThat(((KeyedBackendBase<?>) task.backend).getBackendTypeIdentifier())
          .isEqualTo("alder");
    }
  }

  @Test
  void keysWrittenThroughStateV2LevelOff() throws Exception {
    try (Task task = Task.onAlder().clock(clock::get).open()) {
      var descriptor = new ValueStateDescriptor<>("value", LongSerializer.INSTANCE);
      descriptor.enableTimeToLive(StateTtlConfig.newBuilder(Duration.ofMillis(TTL)).build());
      ValueState<Long> state =
          new StateV2Backend<>((AbstractKeyedStateBackend<String>) task.backend)
              .getOrCreateKeyedState(Task.NAMESPACE, StringSerializer.INSTANCE, descriptor);
      for (int i = 0; i < 10_000; i++) {
        clock.set(i / 5);
        String key = String.valueOf(i);
        task.backend.setCurrentKeyAndKeyGroup(
            key, KeyGroupRangeAssignment.assignToKeyGroup(key, Task.KEY_GROUPS));
        state.update(1L);
      }
      assertThat(task.metric("entries")).isBetween(5 * TTL - 5, 10 * TTL);
    }
  }
}
