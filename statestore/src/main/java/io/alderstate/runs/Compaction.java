package io.alderstate.runs;

import io.alderstate.sorted.SortedFile;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Decides which runs to merge, and how fast. Runs of like size are merged, so an entry is rewritten
 * a logarithmic number of times; all are merged when half of what they hold is dead.
 *
 * <p>One thread at a time calls {@link #step}. Any thread may call the other methods.
 */
public final class Compaction {
  /** How many runs of like size are merged. While lookups pass through the runs, fewer. */
  private static final int FAN_IN_WHEN_READ = 4;

  private static final int FAN_IN_WHEN_UNREAD = 8;

  /** A run is of like size if it is at most this many times the largest before it. */
  private static final int LIKE_SIZE = 2;

  private static final int STEPS_PER_FULL_MERGE = 32;

  /**
   * A checkpoint uploads whatever was written since the last one. So in between, compaction writes
   * at most this share of the files' bytes, or else this many times what was flushed.
   */
  private static final int SHARE_BETWEEN_CHECKPOINTS = 20;

  private static final int WRITTEN_PER_FLUSHED = 6;

  /**
   * Small merges could use up that allowance for ever, while the large one that frees the disk
   * waits under them. So the oldest merge may always write this many times what was flushed.
   */
  private static final int OLDEST_PER_FLUSHED = 2;

  private final int maxRuns;
  private final long smallestStep;

  /** The unfinished merges. Each has newer runs than those below it. */
  private final Deque<Merge> merges = new ArrayDeque<>();

  private boolean paced;
  private long flushedSinceCheckpoint;
  private long writtenSinceCheckpoint;
  private long creditOfOldest;
  private volatile long debt;

  /** The map that the runs belong to. */
  public record Contents(long entries, long bytes, boolean readsFiles) {}

  /** Aims at fewer than {@code maxRuns} runs, in steps of at least {@code smallestStep} bytes. */
  public Compaction(int maxRuns, long smallestStep) {
    this.maxRuns = maxRuns;
    this.smallestStep = smallestStep;
  }

  public synchronized void flushed(long bytes) {
    flushedSinceCheckpoint += bytes;
    creditOfOldest += OLDEST_PER_FLUSHED * bytes;
  }

  public synchronized void checkpointed() {
    paced = true;
    flushedSinceCheckpoint = 0;
    writtenSinceCheckpoint = 0;
  }

  /** Returns the bytes that the merges under way had yet to read at the last step. */
  public long debt() {
    return debt;
  }

  /** Does the next piece of work, if any is due and allowed now. */
  public Merge.@Nullable Step step(
      Runs runs, Contents contents, RunWriter writer, SpillDirectory directory) {
    merges.removeIf(merge -> merge.remainingBytes(runs) == 0);
    List<Run> idle =
        runs.newestFirst.stream()
            .takeWhile(run -> merges.stream().noneMatch(merge -> merge.includes(run)))
            .toList();
    boolean crowded = runs.count() >= Math.min(maxRuns, contents.readsFiles ? 16 : 32) * 3 / 4;
    List<Run> chosen =
        merges.isEmpty() && isMostlyDead(runs, contents) ? idle : choose(idle, contents, crowded);
    if (!chosen.isEmpty()) {
      merges.push(new Merge(chosen));
    }
    debt = merges.stream().mapToLong(merge -> merge.remainingBytes(runs)).sum();
    Merge next = next(runs, crowded, crowded && !chosen.isEmpty());
    if (next == null) {
      return null;
    }
    long stepBytes = Math.max(smallestStep, runs.bytes() / STEPS_PER_FULL_MERGE);
    Merge.Step step =
        next.step(
            runs,
            Math.min(RunWriter.LARGEST_FILE, stepBytes),
            writer,
            directory.access().background());
    synchronized (this) {
      writtenSinceCheckpoint += step.bytesWritten();
      creditOfOldest -= next == merges.peekLast() && creditOfOldest > 0 ? step.bytesWritten() : 0;
    }
    return step;
  }

  /** The oldest merge goes first while it has credit, unless lookups suffer from too many runs. */
  private synchronized @Nullable Merge next(Runs runs, boolean crowded, boolean urgent) {
    if (merges.isEmpty()) {
      creditOfOldest = Math.min(0, creditOfOldest);
      return null;
    }
    boolean mayWrite = mayWrite(runs, urgent);
    if (creditOfOldest > 0 && !(crowded && mayWrite)) {
      return merges.peekLast();
    }
    return mayWrite ? merges.peek() : null;
  }

  private boolean mayWrite(Runs runs, boolean urgent) {
    long allowance =
        Math.max(
            runs.bytes() / SHARE_BETWEEN_CHECKPOINTS, WRITTEN_PER_FLUSHED * flushedSinceCheckpoint);
    return !paced || urgent || runs.count() >= maxRuns || writtenSinceCheckpoint < allowance;
  }

  private static boolean isMostlyDead(Runs runs, Contents contents) {
    // Files that drops or a rescale have narrowed keep their length until they are rewritten.
    if (2 * runs.files().stream().mapToLong(SortedFile::length).sum() > 3 * runs.bytes()) {
      return true;
    }
    // Merging a single run again would change nothing.
    if (runs.count() < 2) {
      return false;
    }
    double stored =
        runs.newestFirst.stream()
            .flatMap(run -> run.slices.stream())
            .mapToDouble(Slice::entries)
            .sum();
    return stored >= 2.0 * contents.entries
        || runs.bytes() >= 2 * (contents.bytes + Long.BYTES * contents.entries);
  }

  private static List<Run> choose(List<Run> idle, Contents contents, boolean crowded) {
    int fanIn = contents.readsFiles ? FAN_IN_WHEN_READ : FAN_IN_WHEN_UNREAD;
    for (int from = 0; from + fanIn <= idle.size(); from++) {
      long largest = idle.get(from).bytes;
      int to = from + 1;
      for (; to < idle.size() && idle.get(to).bytes <= LIKE_SIZE * largest; to++) {
        largest = Math.max(largest, idle.get(to).bytes);
      }
      if (to - from >= fanIn) {
        return idle.subList(from, to);
      }
    }
    int newest = Math.min(idle.size(), FAN_IN_WHEN_READ);
    return crowded && newest > 1 ? idle.subList(0, newest) : List.of();
  }
}
