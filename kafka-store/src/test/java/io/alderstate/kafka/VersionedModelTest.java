package io.alderstate.kafka;

import static io.alderstate.kafka.testing.Rows.randomKey;
import static io.alderstate.kafka.testing.Rows.reversed;
import static io.alderstate.kafka.testing.Rows.text;
import static io.alderstate.kafka.testing.Rows.value;
import static io.alderstate.kafka.testing.TestContext.logged;
import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.Engine;
import io.alderstate.kafka.testing.TestContext;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Random;
import java.util.TreeMap;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.processor.StateStore;
import org.apache.kafka.streams.query.MultiVersionedKeyQuery;
import org.apache.kafka.streams.query.PositionBound;
import org.apache.kafka.streams.query.QueryConfig;
import org.apache.kafka.streams.state.VersionedBytesStore;
import org.apache.kafka.streams.state.VersionedRecordIterator;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

@ParameterizedClass
@ValueSource(booleans = {false, true})
class VersionedModelTest {
  private static final long HISTORY = 40;

  /** Every version ever accepted; a null value is a tombstone. */
  private final Map<Bytes, NavigableMap<Long, String>> model = new HashMap<>();

  private long streamTime = -1;

  @Parameter boolean spills;
  @TempDir Path directory;

  @ParameterizedTest
  @EnumSource
  void behavesLikeAMapThatKeepsEveryVersion(Engine engine) {
    Random random = new Random(3);
    List<ConsumerRecord<byte[], byte[]>> changelog = new ArrayList<>();
    TestContext context = TestContext.on(engine).spillingIf(spills, directory, 512);
    VersionedBytesStore store =
        (VersionedBytesStore)
            context.open(AlderStores.versionedKeyValueStore("s", Duration.ofMillis(HISTORY)));
    for (int step = 0; step < 3000; step++) {
      Bytes key = randomKey(random);
      long time = Math.max(0, step / 2 - random.nextInt(50));
      String value = random.nextInt(4) == 0 ? null : "v" + step;
      if (value == null) {
        String previous = asOf(key, time);
        boolean late = put(key, null, time) == Long.MIN_VALUE;
        assertThat(version(store.delete(key, time))).isEqualTo(late ? null : previous);
      } else {
        assertThat(store.put(key, value(value), time)).isEqualTo(put(key, value, time));
      }
      changelog.add(logged(key.get(), value == null ? null : value(value), time));
      check(store, randomKey(random), step / 2 - random.nextInt(60), random.nextInt(30));
    }
    assertThat(store.approximateNumEntries()).as("old versions are freed").isLessThan(400);

    context.assertSpilled();
    store.close();
    store.init(context, store);
    context.restore(changelog);
    for (Bytes key : List.copyOf(model.keySet())) {
      check(store, key, streamTime - HISTORY, HISTORY);
    }
    store.close();
  }

  private void check(VersionedBytesStore store, Bytes key, long time, long span) {
    assertThat(version(store.get(key))).isEqualTo(asOf(key, Long.MAX_VALUE));
    assertThat(version(store.get(key, time))).isEqualTo(asOf(key, time));
    MultiVersionedKeyQuery<Bytes, byte[]> query =
        MultiVersionedKeyQuery.<Bytes, byte[]>withKey(key)
            .fromTime(Instant.ofEpochMilli(time))
            .toTime(Instant.ofEpochMilli(time + span));
    List<String> expected = between(key, time, time + span);
    assertThat(versions(store, query.withAscendingTimestamps())).isEqualTo(expected);
    assertThat(versions(store, query.withDescendingTimestamps())).isEqualTo(reversed(expected));
  }

  private long put(Bytes key, String value, long time) {
    if (time < streamTime - HISTORY) {
      return Long.MIN_VALUE;
    }
    streamTime = Math.max(streamTime, time);
    versionsOf(key).put(time, value);
    return validTo(key, time);
  }

  private String asOf(Bytes key, long time) {
    Map.Entry<Long, String> version = versionsOf(key).floorEntry(time);
    if (version == null || version.getValue() == null) {
      return null;
    }
    boolean readable = time >= streamTime - HISTORY || validTo(key, version.getKey()) == -1;
    return readable ? version.getValue() + "@" + version.getKey() : null;
  }

  private List<String> between(Bytes key, long from, long to) {
    long historyStart = streamTime - HISTORY;
    List<String> versions = new ArrayList<>();
    versionsOf(key)
        .headMap(to, true)
        .forEach(
            (time, value) -> {
              long end = validTo(key, time);
              if (value != null
                  && (end == -1 || (to >= historyStart && end > Math.max(from, historyStart)))) {
                versions.add(value + "@" + time + "-" + end);
              }
            });
    return versions;
  }

  private long validTo(Bytes key, long time) {
    return Objects.requireNonNullElse(versionsOf(key).higherKey(time), -1L);
  }

  private NavigableMap<Long, String> versionsOf(Bytes key) {
    return model.computeIfAbsent(key, unused -> new TreeMap<>());
  }

  private static String version(byte[] read) {
    return read == null
        ? null
        : text(Arrays.copyOfRange(read, 8, read.length)) + "@" + ByteBuffer.wrap(read).getLong();
  }

  private static List<String> versions(
      StateStore store, MultiVersionedKeyQuery<Bytes, byte[]> query) {
    List<String> versions = new ArrayList<>();
    try (VersionedRecordIterator<byte[]> found =
        store.query(query, PositionBound.unbounded(), new QueryConfig(false)).getResult()) {
      found.forEachRemaining(
          v -> versions.add(text(v.value()) + "@" + v.timestamp() + "-" + v.validTo().orElse(-1L)));
    }
    return versions;
  }
}
