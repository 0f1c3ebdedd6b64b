package io.alderstate.kafka.internal.host;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.Field;
import java.util.Map;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.streams.processor.StateStoreContext;
import org.apache.kafka.streams.processor.internals.RecordCollector;
import org.apache.kafka.streams.processor.internals.RecordCollectorImpl;
import org.jspecify.annotations.Nullable;

/** How far the broker has acknowledged what a task has sent to one partition. */
public final class SentOffsets {
  public static final String FIELD = "RecordCollectorImpl.offsets";

  /** The public offsets() copies the map, and may fail unless the producer is idle. */
  private static final @Nullable Field OFFSETS = findField();

  private final StateStoreContext context;
  private final TopicPartition partition;
  private final Thread thread = Thread.currentThread();

  /** A task gets a new collector whenever it becomes active. */
  private @Nullable RecordCollector watched;

  /** The collector's own map, which the producer's thread updates. */
  private Map<?, ?> lastOffsets = Map.of();

  private long next;

  /** Call this on the task's stream thread, if {@link #isAvailable}. */
  public SentOffsets(StateStoreContext context, TopicPartition partition) {
    this.context = context;
    this.partition = partition;
  }

  /** Returns false on a build of Kafka whose private {@link #FIELD} is missing or out of reach. */
  public static boolean isAvailable() {
    return OFFSETS != null;
  }

  /** Returns false if this is not the task's own thread, or the task sends nothing. */
  public boolean canFlush() {
    return thread.equals(Thread.currentThread()) && collector() != null;
  }

  /**
   * Waits until the broker has answered everything that the task sent. A lost record does not
   * always make this throw: Kafka reports it once, to whoever asks first.
   */
  public void flush() {
    requireNonNull(collector()).flush();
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
      lastOffsets = offsetsOf(collector);
      watched = collector;
      next = 0;
    }
  }

  /** An unknown collector acknowledges nothing, so its stores warn and take no snapshot. */
  private static Map<?, ?> offsetsOf(RecordCollector collector) {
    try {
      return OFFSETS != null && OFFSETS.get(collector) instanceof Map<?, ?> map ? map : Map.of();
    } catch (IllegalAccessException | IllegalArgumentException e) {
      return Map.of();
    }
  }

  private static @Nullable Field findField() {
    try {
      Field field = RecordCollectorImpl.class.getDeclaredField("offsets");
      return Map.class.isAssignableFrom(field.getType()) && field.trySetAccessible() ? field : null;
    } catch (NoSuchFieldException | SecurityException | LinkageError e) {
      return null;
    }
  }

  private @Nullable RecordCollector collector() {
    return context instanceof RecordCollector.Supplier supplier ? supplier.recordCollector() : null;
  }
}
