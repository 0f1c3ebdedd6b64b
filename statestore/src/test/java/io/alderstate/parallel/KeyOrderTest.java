package io.alderstate.parallel;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Random;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadFactory;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.JRE;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Seeded runs over unsynchronized state, which only the pool's ordering keeps right. */
@Timeout(600)
class KeyOrderTest {
  private static final int JOBS = Boolean.getBoolean("alder.stress") ? 1_000_000 : 10_000;

  @ParameterizedTest
  @CsvSource({"1, 1, 3", "2, 2, 1", "2, 128, 2", "4, 16, 5", "8, 512, 40", "32, 64, 1000"})
  void eachKeyRunsAndComesBackInOrder(int threads, int maxInFlight, int keys) throws Exception {
    run(WorkerPool.daemonThreads("worker"), threads, maxInFlight, keys);
  }

  @Test
  @EnabledForJreRange(min = JRE.JAVA_21)
  void virtualThreadsServeAsWorkers() throws Exception {
    Object builder = Thread.class.getMethod("ofVirtual").invoke(null);
    Object factory = Class.forName("java.lang.Thread$Builder").getMethod("factory").invoke(builder);
    run((ThreadFactory) factory, 500, 2000, 1000);
  }

  private static void run(ThreadFactory factory, int threads, int maxInFlight, int keys)
      throws InterruptedException {
    int[] submitted = new int[keys];
    int[] ran = new int[keys];
    int[] handedBack = new int[keys];
    Thread task = Thread.currentThread();
    Semaphore wakeUps = new Semaphore(0);
    List<Counter> workers = Stream.generate(() -> new Counter(ran)).limit(threads).toList();
    Random random = new Random(keys);

    try (WorkerPool<Job> pool =
        new WorkerPool<>(
            workers,
            factory,
            maxInFlight,
            job -> {
              assertThat(Thread.currentThread()).isSameAs(task);
              assertThat(handedBack[job.key()]++).isEqualTo(job.sequence());
            },
            wakeUps::release)) {
      for (int i = 0; i < JOBS; i++) {
        int key = random.nextInt(keys);
        pool.submit(key, new Job(key, submitted[key]++));
        assertThat(pool.inFlight()).isLessThanOrEqualTo(maxInFlight);
        int pause = random.nextInt(500);
        if (pause == 0) {
          pool.drain();
          assertThat(handedBack).isEqualTo(submitted);
        }
        // An idle host: a lost wake-up would hang here.
        while (pause == 1 && pool.inFlight() > 0) {
          wakeUps.acquire();
          pool.poll();
        }
      }
      pool.drain();

      assertThat(ran).isEqualTo(submitted);
      assertThat(handedBack).isEqualTo(submitted);
      assertThat(workers.stream().mapToInt(worker -> worker.jobs).sum()).isEqualTo(JOBS);
    }
  }

  private record Job(int key, int sequence) {}

  private static final class Counter implements Worker<Job> {
    private final int[] ran;
    private Thread owner;
    int jobs;

    Counter(int[] ran) {
      this.ran = ran;
    }

    @Override
    public void run(Job job) {
      owner = jobs++ == 0 ? Thread.currentThread() : owner;
      assertThat(Thread.currentThread()).isSameAs(owner);
      assertThat(ran[job.key()]++).isEqualTo(job.sequence());
    }
  }
}
