package io.alderstate.kafka.internal.host;

import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.verify;
import static org.mockito.Mockito.when;

import org.apache.kafka.streams.processor.StateStoreContext;
import org.apache.kafka.streams.processor.internals.GlobalStreamThread;
import org.junit.jupiter.api.Test;

class RefusalsTest {
  @Test
  void aReaderOfAFailedGlobalStoreStopsTheIdleGlobalThread() {
    GlobalStreamThread global = mock(GlobalStreamThread.class);
    when(global.state()).thenReturn(GlobalStreamThread.State.RUNNING);
    Refusals refusals =
        new Refusals(mock(StateStoreContext.class), "s", global, /* exactlyOnce= */ false);
    refusals.lostRows("A file is damaged.", /* restorable= */ false);

    assertThatThrownBy(refusals::requireNone).hasMessageContaining("A file is damaged.");

    verify(global).shutdown();
  }
}
