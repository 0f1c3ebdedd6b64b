package io.alderstate.comparisons.kafka.parallel;

import java.util.Arrays;
import java.util.concurrent.locks.LockSupport;
import org.openjdk.jmh.infra.Blackhole;

/** What a record costs besides its state, and how many workers share that. */
enum Work {
  // In this order, the cheapest records warm up the code that all of them run.
  NONE("no work, 1 thread", 1, 250_000),
  COMPUTING("50 us of computing, 2 threads", 2, 20_000),
  WAITING("1 ms of waiting, 32 threads", 32, 1_000);

  private static final long COMPUTING_NANOS = 50_000;

  /** A number of steps and not a deadline, which would also pass while a thread has no core. */
  private static final long STEPS = calibrate();

  final String label;
  final int threads;

  /** About a second's worth for one thread. */
  final int recordsPerThread;

  Work(String label, int threads, int recordsPerThread) {
    this.label = label;
    this.threads = threads;
    this.recordsPerThread = recordsPerThread;
  }

  void perform() {
    switch (this) {
      case NONE -> {}
      case COMPUTING -> Blackhole.consumeCPU(STEPS);
      case WAITING -> LockSupport.parkNanos(1_000_000);
    }
  }

  private static long calibrate() {
    long steps = 25_000;
    long[] nanos = new long[3_000];
    for (int i = 0; i < nanos.length; i++) {
      long start = System.nanoTime();
      Blackhole.consumeCPU(steps);
      nanos[i] = System.nanoTime() - start;
    }
    Arrays.sort(nanos);
    return steps * COMPUTING_NANOS / nanos[nanos.length / 10];
  }
}
