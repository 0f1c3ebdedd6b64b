package io.alderstate.kafka.internal.snapshot;

import java.io.IOException;
import java.util.Map;
import java.util.OptionalLong;
import java.util.function.BooleanSupplier;
import org.apache.kafka.common.Uuid;

/** The topic that a store is restored from. Several threads use it, one at a time. */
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

  Status status() throws IOException;

  /**
   * Waits for the outcome of the transaction behind the record before {@code nextOffset}.
   *
   * @return where a replay after that record starts, or nothing if it was not seen to be committed
   *     before {@code giveUp} turned true
   */
  OptionalLong awaitCommit(int partition, long nextOffset, BooleanSupplier giveUp)
      throws IOException;

  @Override
  void close();

  /** Stands in for the changelog of a store that has none. */
  static Changelog none() {
    return new Changelog() {
      @Override
      public Status status() {
        return new Status(
            Uuid.ZERO_UUID, System.currentTimeMillis(), Long.MAX_VALUE, Map.of(), Map.of());
      }

      @Override
      public OptionalLong awaitCommit(int partition, long nextOffset, BooleanSupplier giveUp) {
        return OptionalLong.of(nextOffset);
      }

      @Override
      public void close() {}
    };
  }
}
