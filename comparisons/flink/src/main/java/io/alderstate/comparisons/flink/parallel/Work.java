package io.alderstate.comparisons.flink.parallel;

import static org.apache.flink.util.Preconditions.checkState;

/** What the function does for each record, besides counting it in keyed state. */
enum Work {
  WAITING("1 ms of waiting", 32),
  NONE("no work", 1),
  COMPUTING("50 us of computing", 2);

  /** The system property that holds the result of {@link #calibrate}. */
  static final String STEPS = "alder.parallel.steps";

  private static final int COMPUTING_STEPS = Integer.getInteger(STEPS, 0);
  private static final long COMPUTING_NANOS = 50_000;

  final String label;
  final int threads;

  Work(String label, int threads) {
    this.label = label + ", " + threads + (threads == 1 ? " thread" : " threads");
    this.threads = threads;
  }

  /** Returns a number that must be used, or the compiler would drop the computing. */
  long perform(long seed) throws InterruptedException {
    if (this == WAITING) {
      Thread.sleep(1);
    }
    return this == COMPUTING ? compute(seed, COMPUTING_STEPS) : seed;
  }

  /**
   * Returns the steps that take 50 µs here. Spinning on the clock instead would count the time that
   * a thread spends without a core as work done.
   */
  static long calibrate() {
    int steps = 50_000;
    long fastest = Long.MAX_VALUE;
    long result = 1;
    for (int trial = 0; trial < 2000; trial++) {
      long start = System.nanoTime();
      result = compute(result, steps);
      fastest = Math.min(fastest, System.nanoTime() - start);
    }
    checkState(result != 0, "Xorshift never reaches zero.");
    return steps * COMPUTING_NANOS / fastest;
  }

  private static long compute(long seed, int steps) {
    long x = seed;
    for (int i = 0; i < steps; i++) {
      x ^= x << 13;
      x ^= x >>> 7;
      x ^= x << 17;
    }
    return x;
  }
}
