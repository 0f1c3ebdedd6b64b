package io.alderstate.kafka.internal.snapshot;

import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.apache.kafka.common.Uuid;

/** One partition, whose every property a test sets. */
final class FakeChangelog implements Changelog {
  volatile Uuid topicId = new Uuid(1, 2);
  volatile long start;
  volatile long end = 100;
  volatile long tombstoneRetentionMs = Duration.ofDays(1).toMillis();
  volatile long clockOffsetMs;
  volatile boolean reachable = true;
  volatile boolean aborts;

  /** While true, a request for the status is never answered. */
  volatile boolean silent;

  /** While true, transactions stay open. */
  volatile boolean undecided;

  final AtomicInteger statusRequests = new AtomicInteger();
  final AtomicInteger waits = new AtomicInteger();
  final AtomicInteger commitChecks = new AtomicInteger();

  @Override
  public CompletableFuture<Status> status() {
    statusRequests.incrementAndGet();
    if (silent) {
      return new CompletableFuture<>();
    }
    if (!reachable) {
      return CompletableFuture.failedFuture(new IOException("the broker gave no answer"));
    }
    return CompletableFuture.completedFuture(
        new Status(
            topicId,
            System.currentTimeMillis() + clockOffsetMs,
            tombstoneRetentionMs,
            Map.of(0, start),
            Map.of(0, end)));
  }

  @Override
  public CompletableFuture<OptionalLong> confirmCommit(
      int partition, long nextOffset, BooleanSupplier giveUp) {
    commitChecks.incrementAndGet();
    return CompletableFuture.supplyAsync(
        () -> {
          while (undecided && !giveUp.getAsBoolean()) {
            LockSupport.parkNanos(1_000_000);
          }
          return undecided || aborts ? OptionalLong.empty() : OptionalLong.of(nextOffset);
        });
  }

  @Override
  public <T> T await(CompletableFuture<T> answer, long limitNanos) throws IOException {
    waits.incrementAndGet();
    if (silent) {
      throw new BrokerUnavailableException();
    }
    try {
      return answer.get();
    } catch (ExecutionException e) {
      throw Changelog.failure(e);
    } catch (InterruptedException e) {
      throw new AssertionError(e);
    }
  }

  @Override
  public void close() {}
}
