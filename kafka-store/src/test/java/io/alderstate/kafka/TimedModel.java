package io.alderstate.kafka;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Predicate;
import org.apache.kafka.common.utils.Bytes;

/** Windows or sessions in a plain list, in the order that Kafka's cache expects of a store. */
final class TimedModel {
  /** The tail is a session's start, or a duplicate's number. */
  record Entry(Bytes key, long time, long tail, String value) {}

  private final List<Entry> entries = new ArrayList<>();
  private final long retention;
  private final Comparator<Entry> order;
  private long streamTime = -1;

  TimedModel(long retention, long segmentInterval) {
    this.retention = retention;
    this.order =
        Comparator.<Entry>comparingLong(entry -> entry.time() / segmentInterval)
            .thenComparing(
                entry -> Bytes.wrap(changelogKey(entry.key(), entry.time(), entry.tail())));
  }

  static byte[] changelogKey(Bytes key, long time, long tail) {
    return ByteBuffer.allocate(key.get().length + 16)
        .put(key.get())
        .putLong(time)
        .putLong(tail)
        .array();
  }

  void put(Bytes key, long time, long tail, String value) {
    streamTime = Math.max(streamTime, time);
    entries.removeIf(old -> old.key().equals(key) && old.time() == time && old.tail() == tail);
    if (value != null) {
      entries.add(new Entry(key, time, tail, value));
    }
    entries.removeIf(entry -> entry.time() <= streamTime - retention);
  }

  List<Entry> select(Predicate<Entry> wanted) {
    return entries.stream().filter(wanted).sorted(order).toList();
  }
}
