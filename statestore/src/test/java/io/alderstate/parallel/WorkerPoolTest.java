package io.alderstate.parallel;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.function.Executable;

@Timeout(120)
class WorkerPoolTest {
  private final List<String> handedBack = new ArrayList<>();
  private final List<Thread> threads = new CopyOnWriteArrayList<>();
  private final Semaphore wakeUps = new Semaphore(0);
  private final CountDownLatch gate = new CountDownLatch(1);
  private Runnable wakeUp = wakeUps::release;
  private WorkerPool<Job> pool;

  @AfterEach
  void closingEndsEveryThread() {
    if (pool != null) {
      pool.close();
    }
    assertThat(threads).noneMatch(Thread::isAlive);
  }

  @Test
  void differentKeysRunAtOnce() throws Exception {
    start(8, 8);
    CyclicBarrier all = new CyclicBarrier(8);
    for (int i = 0; i < 8; i++) {
      // These all have the same hash code.
      pool.submit((long) i << 32 | i, job("met", all::await));
    }
    pool.drain();

    assertThat(handedBack).hasSize(8);
  }

  @Test
  void aSlowKeyHoldsUpOnlyItself() throws Exception {
    start(2, 8);
    pool.submit(new byte[] {1}, job("slow", gate::await));
    for (int i = 0; i < 6; i++) {
      pool.submit(new byte[] {1}, job("behind"));
    }
    for (int i = 0; i < 500; i++) {
      pool.submit(i, job("other"));
    }
    pollUntil(500);
    assertThat(handedBack).containsOnly("other");

    gate.countDown();
    pool.drain();
    assertThat(handedBack.subList(500, 507)).startsWith("slow", "behind");
  }

  @Test
  void aBusyKeyDoesNotStarveOthers() throws Exception {
    start(1, 10);
    pool.submit(null, job("busy 1", gate::await));
    pool.submit(null, job("busy 2"));
    pool.submit("other", job("other"));
    gate.countDown();
    pool.drain();

    assertThat(handedBack).containsExactly("busy 1", "other", "busy 2");
  }

  @Test
  void aFullPoolBlocksUntilInterruptedAndAcceptsNothing() throws Exception {
    start(2, 3);
    for (int i = 0; i < 3; i++) {
      pool.submit(i, job("accepted", gate::await));
    }
    Thread task = Thread.currentThread();
    new Thread(
            () -> {
              while (task.getState() != Thread.State.WAITING) {
                Thread.onSpinWait();
              }
              task.interrupt();
            })
        .start();
    assertThatThrownBy(() -> pool.submit(3, job("refused")))
        .isInstanceOf(InterruptedException.class);
    assertThat(pool.inFlight()).isEqualTo(3);

    gate.countDown();
    pool.drain();
    assertThat(handedBack).containsExactly("accepted", "accepted", "accepted");
  }

  @Test
  void theHookRunsOncePerPollAndOutputNeedsNoMoreInput() throws Exception {
    start(1, 10);
    for (int i = 0; i < 5; i++) {
      pool.submit(i, job("early"));
    }
    pool.drain();
    wakeUps.acquire();
    assertThat(wakeUps.availablePermits()).isZero();

    pool.poll();
    pool.submit(0, job("late"));
    pollUntil(6);
    assertThat(handedBack).endsWith("late");
  }

  @Test
  void theFirstFailureStopsLaterWorkAndEveryLaterCall() throws Exception {
    start(1, 10);
    IOException failure = new IOException("service down");
    AtomicBoolean ranLater = new AtomicBoolean();
    pool.submit("a", job("before", gate::await));
    pool.submit("b", failing(failure));
    pool.submit("b", job("same key", () -> ranLater.set(true)));
    pool.submit("c", job("other key", () -> ranLater.set(true)));
    gate.countDown();

    assertThatThrownBy(pool::drain).isInstanceOf(WorkerFailedException.class).hasCause(failure);
    assertThatThrownBy(pool::drain).hasCause(failure);
    assertThatThrownBy(pool::poll).hasCause(failure);
    assertThatThrownBy(() -> pool.submit("d", job("never"))).hasCause(failure);
    pool.close();
    assertThat(handedBack).containsExactly("before");
    assertThat(ranLater).isFalse();
  }

  @Test
  void aFailureStopsTheOtherWorkersToo() throws Exception {
    start(2, 10);
    AtomicBoolean ranLater = new AtomicBoolean();
    pool.submit("a", job("running", gate::await));
    pool.submit("a", job("queued", () -> ranLater.set(true)));
    pool.submit("b", failing(new StackOverflowError()));

    wakeUps.acquire();
    assertThatThrownBy(pool::poll).hasCauseInstanceOf(StackOverflowError.class);
    gate.countDown();
    for (Thread thread : threads) {
      thread.join();
    }
    assertThat(ranLater).isFalse();
  }

  @Test
  void aFailingCompletionStopsThePool() throws Exception {
    start(1, 10);
    RuntimeException failure = new IllegalStateException("downstream");
    Runnable fail =
        () -> {
          throw failure;
        };
    pool.submit("a", new Job("first", gate::await, fail));
    pool.submit("a", job("second"));
    gate.countDown();

    assertThatThrownBy(pool::drain).isSameAs(failure);
    assertThatThrownBy(pool::drain).isInstanceOf(WorkerFailedException.class).hasCause(failure);
    assertThat(handedBack).isEmpty();
  }

  @Test
  void aFailingHookStopsThePool() throws Exception {
    wakeUp =
        () -> {
          throw new IllegalStateException("mailbox closed");
        };
    start(1, 10);
    pool.submit("a", job("done"));
    threads.get(0).join();

    assertThatThrownBy(pool::drain).hasRootCauseMessage("mailbox closed");
  }

  @Test
  void aCompletionMayPollAndSubmitButNotDrain() throws Exception {
    start(1, 3);
    CountDownLatch secondFinished = new CountDownLatch(1);
    Runnable reenter =
        () ->
            sneak(
                () -> {
                  secondFinished.await();
                  pool.poll();
                  pool.submit("a", job("nested 1"));
                  pool.submit("a", job("nested 2"));
                  assertThatIllegalStateException().isThrownBy(pool::drain);
                });
    pool.submit("a", new Job("first", gate::await, reenter));
    pool.submit("a", job("second"));
    pool.submit("a", job("third", secondFinished::countDown));
    gate.countDown();
    pool.drain();

    assertThat(handedBack).containsExactly("first", "second", "third", "nested 1", "nested 2");
  }

  @Test
  void aFailureIsReportedThoughANestedPollTookItsWakeUp() throws Exception {
    start(1, 10);
    IOException failure = new IOException("late");
    CountDownLatch bothSubmitted = new CountDownLatch(1);
    Runnable pollOnceItHasFailed =
        () -> {
          gate.countDown();
          wakeUps.acquireUninterruptibly();
          pool.poll();
        };
    pool.submit("a", new Job("first", bothSubmitted::await, pollOnceItHasFailed));
    pool.submit(
        "a",
        job(
            "failing",
            () -> {
              gate.await();
              throw failure;
            }));
    bothSubmitted.countDown();
    wakeUps.acquire();

    assertThatThrownBy(pool::poll).isInstanceOf(WorkerFailedException.class).hasCause(failure);
    assertThat(handedBack).containsExactly("first");
  }

  @Test
  void anInterruptLeftByOneJobDoesNotReachTheNext() throws Exception {
    start(1, 10);
    pool.submit("a", job("rude", () -> Thread.currentThread().interrupt()));
    pool.submit("a", job("sleeps", () -> Thread.sleep(1)));
    pool.drain();

    assertThat(handedBack).containsExactly("rude", "sleeps");
  }

  @Test
  void closingInterruptsRunningJobsAndKeepsTheCallersInterrupt() throws Exception {
    start(2, 10);
    CountDownLatch running = new CountDownLatch(1);
    pool.submit(
        "a",
        job(
            "swallows the interrupt",
            () -> {
              running.countDown();
              assertThatThrownBy(gate::await).isInstanceOf(InterruptedException.class);
            }));
    pool.submit("a", job("abandoned", gate::await));
    running.await();

    Thread.currentThread().interrupt();
    pool.close();

    assertThat(Thread.interrupted()).isTrue();
    assertThat(threads).noneMatch(Thread::isAlive);
    pool.poll();
    assertThat(handedBack).isEmpty();
    assertThatIllegalStateException().isThrownBy(pool::drain);
    assertThatIllegalStateException().isThrownBy(() -> pool.submit("a", job("late")));
  }

  @Test
  void aFactoryThatGivesUpLeavesNoThreadBehind() {
    ThreadFactory onlyTwo = task -> threads.size() < 2 ? newThread(task) : null;

    assertThatThrownBy(() -> start(3, 10, onlyTwo)).hasMessageContaining("thread factory");
    assertThat(threads).hasSize(2).noneMatch(Thread::isAlive);
  }

  @Test
  void badSizesAreRefused() {
    assertThatIllegalArgumentException().isThrownBy(() -> start(0, 1));
    assertThatIllegalArgumentException().isThrownBy(() -> start(1, 0));
  }

  private void start(int workers, int maxInFlight) {
    start(workers, maxInFlight, this::newThread);
  }

  private void start(int workers, int maxInFlight, ThreadFactory factory) {
    Worker<Job> worker = job -> sneak(job.work());
    pool =
        new WorkerPool<>(
            Collections.nCopies(workers, worker),
            factory,
            maxInFlight,
            job -> {
              job.completion().run();
              handedBack.add(job.name());
            },
            wakeUp);
  }

  private Thread newThread(Runnable task) {
    Thread thread = new Thread(task);
    threads.add(thread);
    return thread;
  }

  /** Acts as a host with no input: it polls only when the hook asks. */
  private void pollUntil(int count) throws InterruptedException {
    while (handedBack.size() < count) {
      wakeUps.acquire();
      pool.poll();
    }
  }

  private static Job job(String name) {
    return job(name, () -> {});
  }

  private static Job job(String name, Executable work) {
    return new Job(name, work, () -> {});
  }

  private static Job failing(Throwable failure) {
    return job(
        "failing",
        () -> {
          throw failure;
        });
  }

  /** Runs {@code code} and lets whatever it throws pass unchanged. */
  @SuppressWarnings("unchecked") // The cast is erased, which is the point.
  private static <T extends Throwable> void sneak(Executable code) throws T {
    try {
      code.execute();
    } catch (Throwable t) {
      throw (T) t;
    }
  }

  private record Job(String name, Executable work, Runnable completion) {}
}
