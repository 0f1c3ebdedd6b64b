package io.alderstate.kafka.internal.snapshot;

import java.io.IOException;
import java.util.Map;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.function.BooleanSupplier;
import org.apache.kafka.common.Uuid;

/** The topic that a store is restored from. It is thread-safe, and only {@link #await} blocks. */
public interface Changelog extends AutoCloseable {

  /**
   * What the broker says about the topic.
   *
   * @param askedAt this machine's time just before it asked
   * @param tombstoneRetentionMs how long a delete stays in the topic at least
   * @param starts the first offset of each of the store's partitions
   * @param ends the offset after the last one, likewise
   */
  record Status(
      Uuid topicId,
      long askedAt,
      long tombstoneRetentionMs,
      Map<Integer, Long> starts,
      Map<Integer, Long> ends) {

    /** Returns true if a reader at {@code nextOffsets} had nothing left to read. */
    boolean isReadTo(Map<Integer, Long> nextOffsets) {
      return ends.entrySet().stream()
          .allMatch(end -> nextOffsets.getOrDefault(end.getKey(), 0L) >= end.getValue());
    }
  }

  CompletableFuture<Status> status();

  /**
   * Asks for the outcome of the transaction behind the record before {@code nextOffset}.
   *
   * @return where a replay after that record starts, or nothing if it was not seen to be committed
   *     before {@code giveUp} turned true
   */
  CompletableFuture<OptionalLong> confirmCommit(
      int partition, long nextOffset, BooleanSupplier giveUp);

  /** Waits for an answer on a task's thread, for {@code limitNanos} at most. */
  <T> T await(CompletableFuture<T> answer, long limitNanos) throws IOException;

  @Override
  void close();

  /** Returns why an answer failed. */
  static IOException failure(ExecutionException e) {
    return e.getCause() instanceof IOException cause ? cause : new IOException(e.getCause());
  }

  /** Stands in for the changelog of a store that has none. */
  static Changelog none() {
    return new Changelog() {
      @Override
      public CompletableFuture<Status> status() {
        return CompletableFuture.completedFuture(
            new Status(
                Uuid.ZERO_UUID, System.currentTimeMillis(), Long.MAX_VALUE, Map.of(), Map.of()));
      }

      @Override
      public CompletableFuture<OptionalLong> confirmCommit(
          int partition, long nextOffset, BooleanSupplier giveUp) {
        return CompletableFuture.completedFuture(OptionalLong.of(nextOffset));
      }

      @Override
      public <T> T await(CompletableFuture<T> answer, long limitNanos) {
        return answer.join();
      }

      @Override
      public void close() {}
    };
  }
}
