package io.alderstate.flink.internal.state;

/**
 * Decides whether a {@link CacheTable} is worth its cost, by judging one run of lookups at a time.
 *
 * <p>A table that seldom finds a key costs more than it saves, so it steps aside: it empties
 * itself, and takes no entries for a pause, which grows with each trial that fails. The first trial
 * is short, as skewed keys pass even that, and keys that never come again pay for all of it.
 *
 * <p>Keys that come twice, like an order and its payment, hit half of the time, yet their entries
 * cost the collector more than they save. So a trial also fails if its new entries are not repaid,
 * unless the table is still warming up, which a rising share of hits shows.
 */
final class CacheTrials {
  /** A trial needs one hit in this many lookups. */
  private static final int LOOKUPS_PER_HIT = 3;

  /** This many hits repay a new entry. A read and a write in one call are two. */
  private static final int HITS_PER_ENTRY = 4;

  /** A timer that never reaches the tree repays its own entry, and two of timers that do. */
  private static final int ENTRIES_PER_CANCELLATION = 3;

  /** A table is warming up if its share of hits has risen by this much since the last trial. */
  private static final double WARMING_UP = 0.02;

  private static final int SHORTEST_TRIAL = 64;
  private static final int LONGEST_TRIAL = 1 << 21;

  /** The first trial is this part of the longest. Each that follows is twice the one before. */
  private static final int FIRST_TRIAL = 64;

  /** In trials' lengths. */
  private static final int SHORTEST_PAUSE = 4;

  private static final int LONGEST_PAUSE = 128;

  /** Long enough to fill the cache, and then to find its keys again. */
  private final int longestTrial;

  private int length;
  private long lookups;
  private long hits;
  private long entries;
  private double lastHitRatio;
  private int nextPause = SHORTEST_PAUSE;

  /** The lookups until the next trial. */
  private long pause;

  CacheTrials(int capacity) {
    this.longestTrial = (int) Math.max(SHORTEST_TRIAL, Math.min(2L * capacity, LONGEST_TRIAL));
    this.length = Math.max(SHORTEST_TRIAL, longestTrial / FIRST_TRIAL);
  }

  boolean isPaused() {
    return pause > 0;
  }

  void pauseForGood() {
    pause = Long.MAX_VALUE;
  }

  /** Counts a lookup during a pause. */
  void sitOut() {
    pause--;
  }

  /** Counts a lookup during a trial. Returns false if that ends the trial, and begins a pause. */
  boolean countLookup() {
    return ++lookups <= length || judge();
  }

  void countMisses(int misses) {
    lookups += misses;
  }

  void countHit() {
    hits++;
  }

  void countEntry() {
    entries++;
  }

  void countCancellation() {
    entries -= ENTRIES_PER_CANCELLATION;
  }

  private boolean judge() {
    double hitRatio = (double) hits / lookups;
    boolean isRepaid = hits >= entries * HITS_PER_ENTRY;
    boolean isWarmingUp = hitRatio >= lastHitRatio + WARMING_UP;
    boolean passed = hits * LOOKUPS_PER_HIT >= lookups && (isRepaid || isWarmingUp);
    if (passed) {
      nextPause = SHORTEST_PAUSE;
    } else {
      pause = (long) nextPause * length;
      nextPause = Math.min(2 * nextPause, LONGEST_PAUSE);
    }
    length = Math.min(2 * length, longestTrial);
    lookups = 0;
    hits = 0;
    entries = 0;
    lastHitRatio = hitRatio;
    return passed;
  }
}
