package io.alderstate.comparisons.kafka.bench;

import java.time.Duration;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.KeyValue;
import org.apache.kafka.streams.kstream.Windowed;
import org.apache.kafka.streams.kstream.internals.SessionWindow;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.SessionStore;
import org.apache.kafka.streams.state.StoreBuilder;
import org.apache.kafka.streams.state.Stores;
import org.openjdk.jmh.annotations.Benchmark;

/**
 * What a session aggregation does per record: find the key's session, remove it, and put a longer
 * one. Records are dense in time, which favours the in-memory store: it visits every end time.
 */
public class SessionBenchmark extends StoreBenchmark<SessionStore<Bytes, byte[]>> {
  private static final Duration GAP = Duration.ofMinutes(30);
  private static final int RECORDS_PER_MS = 10_000;

  @Benchmark
  public void sessionMerge() {
    int id = randomId();
    Bytes key = Data.key(id);
    long now = timeOf(Data.KEYS + updates++);
    KeyValue<Windowed<Bytes>, byte[]> session;
    try (KeyValueIterator<Windowed<Bytes>, byte[]> found =
        store.findSessions(key, now - GAP.toMillis(), now + GAP.toMillis())) {
      session = found.next();
      Data.expect(found.hasNext() ? 2 : 1, 1, "The number of sessions");
    }
    store.remove(session.key);
    store.put(
        new Windowed<>(key, new SessionWindow(session.key.window().start(), now)),
        Data.value(id, Data.count(id, session.value) + 1));
  }

  @Override
  StoreBuilder<SessionStore<Bytes, byte[]>> builder(Peer family) {
    return Stores.sessionStoreBuilder(family.sessions(GAP), Serdes.Bytes(), Serdes.ByteArray());
  }

  @Override
  void insert(int id) {
    store.put(
        new Windowed<>(Data.key(id), new SessionWindow(timeOf(id), timeOf(id))), Data.value(id, 0));
  }

  @Override
  KeyValueIterator<?, byte[]> all() {
    return store.fetch(null, null);
  }

  private static long timeOf(long record) {
    return Data.START + record / RECORDS_PER_MS;
  }
}
