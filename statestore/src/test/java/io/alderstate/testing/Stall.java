package io.alderstate.testing;

import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Predicate;

/** An operation on its own thread, stopped at a point that {@link StallingLoader} put in. */
public final class Stall<T> implements AutoCloseable {
  /** Generous, for a loaded machine; it runs out only when a test is about to fail. */
  private static final long PATIENCE_SECONDS = 60;

  private static final ThreadLocal<Stall<?>> CURRENT = new ThreadLocal<>();

  private final Predicate<String> where;
  private final CompletableFuture<String> stopped = new CompletableFuture<>();
  private final CompletableFuture<Void> released = new CompletableFuture<>();
  private final Future<T> result;

  private Stall(Predicate<String> where, Callable<T> operation) {
    this.where = where;
    this.result =
        start(
            () -> {
              CURRENT.set(this);
              try {
                return operation.call();
              } finally {
                stopped.complete(null);
              }
            });
  }

  /** Returns once the operation has stopped at the first point that matches, or has ended. */
  public static <T> Stall<T> at(Predicate<String> where, Callable<T> operation) {
    Stall<T> stall = new Stall<>(where, operation);
    await(stall.stopped);
    return stall;
  }

  /** Like {@link #at}, at the operation's access number {@code step}, counted from 0. */
  public static <T> Stall<T> atStep(int step, Callable<T> operation) {
    int[] passed = {0};
    return at(point -> passed[0]++ == step, operation);
  }

  /** Runs {@code work} on another thread, and fails if it does not finish. */
  public static <T> T finishing(Callable<T> work) {
    return await(start(work));
  }

  /** Returns the point that the thread stands before, or null if it ended without stopping. */
  public String point() {
    return stopped.join();
  }

  /** Lets the operation finish, and returns its result. */
  public T resume() {
    released.complete(null);
    return await(result);
  }

  @Override
  public void close() {
    released.complete(null);
  }

  /** Called by instrumented code. */
  public static void reach(String point) {
    Stall<?> stall = CURRENT.get();
    if (stall != null && stall.where.test(point)) {
      CURRENT.remove();
      stall.stopped.complete(point);
      stall.released.join();
    }
  }

  private static <T> Future<T> start(Callable<T> work) {
    FutureTask<T> task = new FutureTask<>(work);
    Thread thread = new Thread(task, "stall");
    thread.setDaemon(true);
    thread.start();
    return task;
  }

  private static <T> T await(Future<T> future) {
    try {
      return future.get(PATIENCE_SECONDS, TimeUnit.SECONDS);
    } catch (TimeoutException e) {
      throw new AssertionError("A thread made no progress", e);
    } catch (ExecutionException | InterruptedException e) {
      throw new AssertionError("A thread failed", e);
    }
  }
}
