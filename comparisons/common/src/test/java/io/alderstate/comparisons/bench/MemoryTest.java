package io.alderstate.comparisons.bench;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class MemoryTest {
  @Test
  void rocksDbPaysForItsNativeMemoryWithHeap() {
    Rows rows = new Rows(Probe.class, List.of("row")).peers("alder", "rocksdb").memoryMiB(64);
    List<Cell> cells = rows.cells(Map.of(Memory.PARAM, List.of("128")));

    assertThat(rows.jvmArgsOf(cells.get(0))).contains("-Xmx" + (128 << 20));
    assertThat(rows.jvmArgsOf(cells.get(1))).contains("-Xmx" + (64 << 20));
    assertThat(Memory.of(cells.get(1)).nativeBytes()).isEqualTo(64 << 20);
  }
}
