package io.alderstate.tiered;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicInteger;

/** The background threads of all maps. They are daemons, and end when there is no work. */
final class SpillThreads {
  private static final long IDLE_SECONDS = 10;
  private static final int CORES = Runtime.getRuntime().availableProcessors();

  /** Checkpoints and throttled writers wait for these, so no compaction gets in their way. */
  static final Executor FLUSH = pool("alder-flush-", Math.max(2, CORES / 2));

  static final Executor COMPACTION = pool("alder-compaction-", Math.max(1, CORES / 2));

  private static final ScheduledThreadPoolExecutor TIMER = timer();

  private SpillThreads() {}

  static Future<?> every(long millis, Runnable task) {
    return TIMER.scheduleWithFixedDelay(task, millis, millis, MILLISECONDS);
  }

  private static Executor pool(String name, int size) {
    var pool =
        new ThreadPoolExecutor(
            size, size, IDLE_SECONDS, SECONDS, new LinkedBlockingQueue<>(), daemons(name));
    pool.allowCoreThreadTimeOut(true);
    return pool;
  }

  private static ScheduledThreadPoolExecutor timer() {
    var timer = new ScheduledThreadPoolExecutor(1, daemons("alder-memory-"));
    timer.setKeepAliveTime(IDLE_SECONDS, SECONDS);
    timer.allowCoreThreadTimeOut(true);
    timer.setRemoveOnCancelPolicy(true);
    return timer;
  }

  /** A thread outlives the task that caused it, and so inherits nothing of the task's. */
  private static ThreadFactory daemons(String name) {
    AtomicInteger count = new AtomicInteger();
    return task -> {
      ThreadGroup group = Thread.currentThread().getThreadGroup();
      while (group.getParent() != null) {
        group = group.getParent();
      }
      Thread thread = new Thread(group, task, name + count.incrementAndGet(), 0, false);
      thread.setDaemon(true);
      thread.setContextClassLoader(SpillThreads.class.getClassLoader());
      return thread;
    };
  }
}
