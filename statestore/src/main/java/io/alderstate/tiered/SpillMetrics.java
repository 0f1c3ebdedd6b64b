package io.alderstate.tiered;

/**
 * A map's figures at one moment. Counts are since it was opened.
 *
 * @param memoryBytes all that counts against the limit: entries, snapshots, indexes and caches
 * @param diskBytes the length of the files that it holds
 * @param reads lookups and scans; a few are missed when threads race
 * @param readsFromDisk those of them that needed a block of a file
 * @param compactionDebtBytes what the merges under way have yet to read
 * @param throttledMillis how long writers have waited for flushes and compaction
 * @param runs how many files can hold any one key
 * @param spilled whether some entries are only in files
 */
public record SpillMetrics(
    long memoryBytes,
    long diskBytes,
    long reads,
    long readsFromDisk,
    long bytesRead,
    long bytesWritten,
    long compactionDebtBytes,
    long throttledMillis,
    int runs,
    boolean spilled) {

  /** Returns the share of reads that needed no file, which is 1 before the first. */
  public double memoryReadRatio() {
    return readsFromDisk == 0 ? 1 : 1 - (double) readsFromDisk / Math.max(reads, readsFromDisk);
  }
}
