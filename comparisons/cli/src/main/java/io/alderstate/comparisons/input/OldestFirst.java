package io.alderstate.comparisons.input;

import static java.util.Comparator.comparingLong;
import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.Set;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * The records that some partitions held when the reading began, merged by timestamp as Kafka
 * Streams merges a task's. In the order of the fetches, events would seem hours late that never
 * were.
 */
final class OldestFirst {
  private static final Duration POLL = Duration.ofMillis(100);

  /** A partition with so many records waiting is paused. */
  private static final int WAITING_RECORDS = 2_000;

  /** A record without its value. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Item(TopicPartition partition, long offset, long time, byte @Nullable [] key) {}

  private final Consumer<byte[], byte[]> consumer;
  private final Duration timeout;
  private final Map<TopicPartition, Long> ends;
  private final Map<TopicPartition, Long> positions = new HashMap<>();
  private final Map<TopicPartition, Queue<Item>> waiting = new HashMap<>();

  /** The next record of each partition that is not in {@link #headless}. */
  private final Queue<Item> heads =
      new PriorityQueue<>(
          comparingLong(Item::time).thenComparingInt(item -> item.partition().partition()));

  private final Set<TopicPartition> headless;

  OldestFirst(
      Consumer<byte[], byte[]> consumer, List<TopicPartition> partitions, Duration timeout) {
    this.consumer = consumer;
    this.timeout = timeout;
    consumer.assign(partitions);
    consumer.seekToBeginning(partitions);
    ends = consumer.endOffsets(partitions);
    headless = new HashSet<>(partitions);
    partitions.forEach(partition -> waiting.put(partition, new ArrayDeque<>()));
    notePositions();
  }

  /** Returns the next record, or null at the end. */
  @Nullable Item next() {
    long heardAt = System.nanoTime();
    while (!fillHeads()) {
      if (poll()) {
        heardAt = System.nanoTime();
      } else if (System.nanoTime() - heardAt > timeout.toNanos()) {
        throw new TimeoutException("No fetch was answered");
      }
    }
    Item oldest = heads.poll();
    if (oldest != null) {
      headless.add(oldest.partition());
    }
    return oldest;
  }

  /** Returns whether every partition now has its next record among the heads, or has ended. */
  private boolean fillHeads() {
    headless.removeIf(
        partition -> {
          Item next = queue(partition).poll();
          return next != null ? heads.add(next) : isFetched(partition);
        });
    return headless.isEmpty();
  }

  /** Returns whether any partition has moved on, if only past aborted records. */
  private boolean poll() {
    consumer.resume(waiting.keySet());
    consumer.pause(
        waiting.keySet().stream()
            .filter(partition -> isFetched(partition) || queue(partition).size() >= WAITING_RECORDS)
            .toList());
    ConsumerRecords<byte[], byte[]> records = consumer.poll(POLL);
    for (TopicPartition partition : records.partitions()) {
      long end = requireNonNull(ends.get(partition));
      for (ConsumerRecord<byte[], byte[]> record : records.records(partition)) {
        if (record.offset() < end) {
          queue(partition)
              .add(new Item(partition, record.offset(), record.timestamp(), record.key()));
        }
      }
    }
    return notePositions();
  }

  private boolean notePositions() {
    boolean moved = false;
    for (TopicPartition partition : waiting.keySet()) {
      Long position = consumer.position(partition);
      moved |= !position.equals(positions.put(partition, position));
    }
    return moved;
  }

  private boolean isFetched(TopicPartition partition) {
    return requireNonNull(positions.get(partition)) >= requireNonNull(ends.get(partition));
  }

  private Queue<Item> queue(TopicPartition partition) {
    return requireNonNull(waiting.get(partition));
  }
}
