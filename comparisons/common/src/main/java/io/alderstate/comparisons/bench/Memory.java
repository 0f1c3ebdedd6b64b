package io.alderstate.comparisons.bench;

import io.alderstate.comparisons.launch.ComparisonException;
import java.util.List;

/** The memory of a row's JVMs. RocksDB gets half as native memory; the others get all as heap. */
public record Memory(long bytes, long nativeBytes) {
  /** The parameter that holds the memory, in MiB. */
  public static final String PARAM = "memoryMiB";

  public static Memory of(Cell cell) {
    long bytes = (long) cell.intParam(PARAM) << 20;
    return new Memory(bytes, cell.peer().equals("rocksdb") ? bytes / 2 : 0);
  }

  /** Returns how many entries add up to the parameter {@code stateToMemory} times the memory. */
  public static int entries(Cell cell, int entryBytes) {
    double entries = Double.parseDouble(cell.param("stateToMemory")) * of(cell).bytes / entryBytes;
    if (!(entries >= 1_000 && entries <= 1e9)) {
      throw new ComparisonException(
          "stateToMemory and memoryMiB give %.0f entries. Choose them to give a thousand to a billion."
              .formatted(entries));
    }
    return (int) entries;
  }

  List<String> jvmArgs() {
    long heap = bytes - nativeBytes;
    return List.of("-Xms" + heap, "-Xmx" + heap);
  }
}
