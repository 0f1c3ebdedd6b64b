package io.alderstate.parallel;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadFactory;
import org.jspecify.annotations.Nullable;

/** The worker threads, and the one queue from which they take jobs whose key is free. */
final class Crew<J> {
  private final BlockingQueue<Ticket<J>> ready = new LinkedBlockingQueue<>();
  private final List<Thread> threads = new ArrayList<>();
  private final Outbox<J> outbox;
  private volatile boolean closing;

  Crew(Outbox<J> outbox) {
    this.outbox = outbox;
  }

  void start(List<? extends Worker<J>> workers, ThreadFactory factory) {
    try {
      for (Worker<J> worker : workers) {
        Thread thread = factory.newThread(() -> work(worker));
        Objects.requireNonNull(thread, "The thread factory refused to make a worker thread.");
        thread.start();
        threads.add(thread);
      }
    } catch (RuntimeException | Error e) {
      close();
      throw e;
    }
  }

  void offer(Ticket<J> ticket) {
    ready.add(ticket);
  }

  /** Interrupts the threads and waits for their end, passing on any interrupt of the caller. */
  void close() {
    closing = true;
    boolean interrupted = false;
    while (!threads.isEmpty()) {
      threads.forEach(Thread::interrupt);
      try {
        for (Thread thread : threads) {
          thread.join();
        }
        threads.clear();
      } catch (InterruptedException e) {
        interrupted = true;
      }
    }
    ready.clear();
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  private void work(Worker<J> worker) {
    try {
      Ticket<J> ticket = take();
      while (ticket != null && mayContinue()) {
        worker.run(ticket.job);
        // Before the successor can start, so that a key's jobs come back in order.
        outbox.add(ticket);
        ticket = after(ticket);
      }
    } catch (Throwable failure) {
      if (!closing) {
        outbox.fail(failure);
      }
    }
  }

  private @Nullable Ticket<J> after(Ticket<J> done) {
    Ticket<J> successor = done.end();
    if (successor != null) {
      if (ready.isEmpty()) {
        return successor;
      }
      // A busy key goes to the back, or it could keep this thread from other keys for ever.
      ready.add(successor);
    }
    return take();
  }

  /** Returns the next job, or null if the pool has stopped. */
  private @Nullable Ticket<J> take() {
    Ticket<J> ticket = ready.poll();
    while (ticket == null && mayContinue()) {
      outbox.unparkWaiter();
      try {
        ticket = ready.take();
      } catch (InterruptedException e) {
        // Only close() ends a worker, and the loop's condition looks for that.
      }
    }
    return ticket;
  }

  private boolean mayContinue() {
    // Drops an interrupt that a job left behind. That of close() comes after its flag is set.
    Thread.interrupted();
    return !closing && outbox.failure() == null;
  }
}
