package io.alderstate.kafka.internal.host;

import java.util.Map;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.streams.processor.StateStoreContext;
import org.apache.kafka.streams.processor.internals.RecordCollector;
import org.jspecify.annotations.Nullable;

/** How far the broker has acknowledged what a task has sent to one partition. */
public final class SentOffsets {
  private final StateStoreContext context;
  private final TopicPartition partition;
  private final Thread thread = Thread.currentThread();

  /** A task gets a new collector whenever it becomes active. */
  private @Nullable RecordCollector watched;

  /** The collector's own map, which the producer's thread updates. */
  private Map<?, ?> lastOffsets = Map.of();

  private long next;

  /** Call this on the task's stream thread. */
  public SentOffsets(StateStoreContext context, TopicPartition partition) {
    this.context = context;
    this.partition = partition;
    watchCollector(); // On an unknown build of Kafka, fail before anything is written.
  }

  /**
   * Waits until the broker has answered everything that the task sent. A lost record does not
   * always make this throw: Kafka reports it once, to whoever asks first.
   *
   * @return false if this is not the task's own thread, or the task sends nothing
   */
  public boolean flush() {
    RecordCollector collector = collector();
    if (collector == null || !thread.equals(Thread.currentThread())) {
      return false;
    }
    collector.flush();
    return true;
  }

  /** Returns the offset after the last record acknowledged, or 0. It is exact after any flush. */
  public long next() {
    watchCollector();
    // In the instant in which the map grows, a lookup can miss, and the answer is then an old one.
    if (lastOffsets.get(partition) instanceof Long last) {
      next = last + 1;
    }
    return next;
  }

  @SuppressWarnings("ReferenceEquality")
  private void watchCollector() {
    RecordCollector collector = collector();
    if (collector != null && collector != watched) {
      // The public offsets() copies the map, and may fail unless the producer is idle.
      lastOffsets = Internals.get(collector, "offsets", Map.class);
      watched = collector;
      next = 0;
    }
  }

  private @Nullable RecordCollector collector() {
    return context instanceof RecordCollector.Supplier supplier ? supplier.recordCollector() : null;
  }
}
