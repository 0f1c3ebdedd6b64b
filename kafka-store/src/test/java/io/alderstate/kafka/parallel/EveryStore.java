package io.alderstate.kafka.parallel;

import io.alderstate.kafka.AlderStores;
import io.alderstate.kafka.testing.KafkaRelease;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.locks.LockSupport;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.serialization.Serde;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.streams.KeyValue;
import org.apache.kafka.streams.kstream.Windowed;
import org.apache.kafka.streams.kstream.internals.SessionWindow;
import org.apache.kafka.streams.processor.api.ProcessingContext;
import org.apache.kafka.streams.processor.api.RecordMetadata;
import org.apache.kafka.streams.state.AggregationWithHeaders;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.SessionStore;
import org.apache.kafka.streams.state.StoreBuilder;
import org.apache.kafka.streams.state.Stores;
import org.apache.kafka.streams.state.ValueAndTimestamp;
import org.apache.kafka.streams.state.ValueTimestampHeaders;
import org.apache.kafka.streams.state.VersionedKeyValueStore;
import org.apache.kafka.streams.state.WindowStore;

/** Uses every kind of store, in ways that a record's value decides, and reports what it reads. */
final class EveryStore {
  private static final Duration SIZE = Duration.ofMinutes(1);

  /** No longer than a window, and far shorter than the time that the records in flight span. */
  private static final Duration RETENTION = SIZE;

  private static final long GAP = 20_000;
  private static final boolean HAS_HEADERS = KafkaRelease.isAtLeast("4.3");

  private final ProcessingContext context;

  EveryStore(ProcessingContext context) {
    this.context = context;
  }

  static Set<StoreBuilder<?>> builders() {
    Serde<String> text = Serdes.String();
    Set<StoreBuilder<?>> builders = new HashSet<>();
    Collections.addAll(
        builders,
        Stores.keyValueStoreBuilder(AlderStores.keyValueStore("plain"), null, null),
        Stores.keyValueStoreBuilder(AlderStores.keyValueStore("unlogged"), text, text)
            .withLoggingDisabled(),
        Stores.timestampedKeyValueStoreBuilder(
            AlderStores.timestampedKeyValueStore("timed"), text, text),
        Stores.versionedKeyValueStoreBuilder(
            AlderStores.versionedKeyValueStore("versions", RETENTION), text, text),
        Stores.windowStoreBuilder(
            AlderStores.windowStore("duplicates", RETENTION, SIZE, true), text, text),
        Stores.timestampedWindowStoreBuilder(
            AlderStores.timestampedWindowStore("windows", RETENTION, SIZE, false), text, text),
        Stores.sessionStoreBuilder(AlderStores.sessionStore("sessions", RETENTION), text, text));
    if (HAS_HEADERS) {
      Collections.addAll(
          builders,
          Stores.timestampedKeyValueStoreWithHeadersBuilder(
              AlderStores.timestampedKeyValueStoreWithHeaders("headed"), text, text),
          Stores.timestampedWindowStoreWithHeadersBuilder(
              AlderStores.timestampedWindowStoreWithHeaders(
                  "headed-windows", RETENTION, SIZE, false),
              text,
              text),
          Stores.sessionStoreWithHeadersBuilder(
              AlderStores.sessionStoreWithHeaders("headed-sessions", RETENTION), text, text));
    }
    return builders;
  }

  static String rows(Iterator<? extends KeyValue<?, ?>> rows) {
    StringBuilder text = new StringBuilder();
    rows.forEachRemaining(text::append);
    ((KeyValueIterator<?, ?>) rows).close();
    return text.toString();
  }

  String apply(String key, String value, long time, Headers headers) {
    SplittableRandom random = new SplittableRandom(Long.parseLong(value));
    if (random.nextInt(50) == 0) {
      // Lets other keys overtake this one.
      LockSupport.parkNanos(50_000);
    }
    String written = random.nextInt(5) == 0 ? null : value;
    int kind = random.nextInt(10);
    // Each store with headers follows its like without them.
    if (!HAS_HEADERS && (kind == 3 || kind == 7 || kind == 9)) {
      kind--;
    }
    Object read =
        switch (kind) {
          case 0 -> keyValue("plain", key, written, random);
          case 1 -> keyValue("unlogged", key, written, random);
          case 2 -> replace("timed", key, ValueAndTimestamp.make(written, time + 1));
          case 3 -> replace("headed", key, ValueTimestampHeaders.make(written, time + 1, headers));
          case 4 -> version(key, written, time);
          case 5 -> duplicate(key, value, time);
          case 6 -> window("windows", key, ValueAndTimestamp.make(written, time + 1), time);
          case 7 ->
              window(
                  "headed-windows", key, ValueTimestampHeaders.make(written, time, headers), time);
          case 8 -> session("sessions", key, value, time);
          default ->
              session("headed-sessions", key, AggregationWithHeaders.make(value, headers), time);
        };
    RecordMetadata origin = context.recordMetadata().orElseThrow();
    return read
        + " "
        + origin.topic()
        + "@"
        + origin.offset()
        + " "
        + context.currentStreamTimeMs();
  }

  private Object keyValue(String name, String key, String value, SplittableRandom random) {
    KeyValueStore<String, String> store = context.getStateStore(name);
    String row = key + "/" + random.nextInt(4);
    switch (random.nextInt(4)) {
      case 0 -> store.put(row, value);
      case 1 -> store.putIfAbsent(row, value);
      case 2 -> store.putAll(List.of(KeyValue.pair(row, value), KeyValue.pair(key + "/9", "all")));
      default -> store.delete(row);
    }
    return rows(store.prefixScan(key + "/", new StringSerializer()))
        + rows(store.reverseRange(row, key + "/9"));
  }

  private Object replace(String name, String key, Object value) {
    KeyValueStore<String, Object> store = context.getStateStore(name);
    if (value == null) {
      return store.delete(key);
    }
    Object previous = store.get(key);
    store.put(key, value);
    return previous;
  }

  private Object version(String key, String value, long time) {
    VersionedKeyValueStore<String, String> store = context.getStateStore("versions");
    Object result = value == null ? store.delete(key, time) : store.put(key, value, time);
    return result + " " + store.get(key, time - GAP) + store.get(key);
  }

  private Object duplicate(String key, String value, long time) {
    WindowStore<String, String> store = context.getStateStore("duplicates");
    store.put(key, value, time);
    store.put(key, "again", time);
    return rows(store.backwardFetch(key, time - GAP, time));
  }

  private Object window(String name, String key, Object value, long time) {
    WindowStore<String, Object> store = context.getStateStore(name);
    long start = time - time % SIZE.toMillis();
    Object previous = store.fetch(key, start);
    store.put(key, value, start);
    return previous + rows(store.fetch(key, key, start, time));
  }

  private Object session(String name, String key, Object value, long time) {
    SessionStore<String, Object> store = context.getStateStore(name);
    long start = time;
    List<KeyValue<Windowed<String>, Object>> merged = new ArrayList<>();
    try (KeyValueIterator<Windowed<String>, Object> near =
        store.findSessions(key, time - GAP, time + GAP)) {
      near.forEachRemaining(merged::add);
    }
    for (KeyValue<Windowed<String>, Object> session : merged) {
      start = Math.min(start, session.key.window().start());
      store.remove(session.key);
    }
    store.put(new Windowed<>(key, new SessionWindow(start, time)), value);
    return merged;
  }
}
