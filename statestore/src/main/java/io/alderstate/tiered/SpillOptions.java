package io.alderstate.tiered;

import io.alderstate.Engine;
import io.alderstate.sorted.Compression;
import io.alderstate.sorted.SortedFileWriter;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * How a {@link TieredMap} spills.
 *
 * @param directory the map's own. It is made when first needed, and emptied on opening and closing.
 * @param memoryLimit the bytes of heap that all maps of the process may take together
 * @param codec reads compressed files; null if the host has none
 * @param compress whether to write with it too
 * @param maxRuns compaction keeps the files that can hold any one key fewer than this
 */
public record SpillOptions(
    Engine engine,
    Path directory,
    long memoryLimit,
    @Nullable Compression codec,
    boolean compress,
    int maxRuns,
    SpillListener listener) {

  public static final int DEFAULT_MAX_RUNS = 32;

  /** The limit counts all that Alder holds, so the rest is for the host and the collector. */
  private static final double DEFAULT_SHARE_OF_HEAP = 0.65;

  /** A host needs about this much for itself, which matters in a small heap. */
  private static final long HOST_BYTES = 128 << 20;

  public SpillOptions {
    if (memoryLimit <= 0) {
      throw new IllegalArgumentException(
          "A memory limit must be positive, but is " + memoryLimit + ".");
    }
  }

  /** Returns options for files that are not compressed. */
  public static SpillOptions of(
      Engine engine, Path directory, long memoryLimit, SpillListener listener) {
    return new SpillOptions(
        engine, directory, memoryLimit, null, false, DEFAULT_MAX_RUNS, listener);
  }

  /** Returns 65% of the maximum heap, and down to 55% of a small one. */
  public static long defaultMemoryLimit() {
    long heap = Runtime.getRuntime().maxMemory();
    long usual = Math.min((long) (heap * DEFAULT_SHARE_OF_HEAP), heap - HOST_BYTES);
    return Math.max(usual, (long) Math.ceil(heap * 0.55));
  }

  // The sizes below shrink with a very small limit, so that a few keys meet every boundary.

  int blockBytes() {
    return (int) scaled(64, 32, SortedFileWriter.BLOCK_BYTES);
  }

  long smallestCompactionStep() {
    return scaled(16, 64, 256 << 10);
  }

  /** A range with more keys on disk is dropped whole, which costs a flush. */
  long mostSingleRemovals() {
    return scaled(1024, 4, 4096);
  }

  private long scaled(int divisor, long least, long most) {
    return Math.max(least, Math.min(most, memoryLimit / divisor));
  }
}
