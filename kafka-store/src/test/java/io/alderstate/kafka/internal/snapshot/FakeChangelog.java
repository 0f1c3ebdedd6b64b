package io.alderstate.kafka.internal.snapshot;

import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.OptionalLong;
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

  /** While true, transactions stay open. */
  volatile boolean undecided;

  final AtomicInteger commitChecks = new AtomicInteger();

  @Override
  public Status status() throws IOException {
    if (!reachable) {
      throw new IOException("the broker gave no answer");
    }
    return new Status(
        topicId,
        System.currentTimeMillis() + clockOffsetMs,
        tombstoneRetentionMs,
        Map.of(0, start),
        Map.of(0, end));
  }

  @Override
  public OptionalLong awaitCommit(int partition, long nextOffset, BooleanSupplier giveUp) {
    commitChecks.incrementAndGet();
    while (undecided && !giveUp.getAsBoolean()) {
      LockSupport.parkNanos(1_000_000);
    }
    return undecided || aborts ? OptionalLong.empty() : OptionalLong.of(nextOffset);
  }

  @Override
  public void close() {}
}
