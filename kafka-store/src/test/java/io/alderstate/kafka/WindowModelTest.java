package io.alderstate.kafka;

import static io.alderstate.kafka.testing.Rows.drain;
import static io.alderstate.kafka.testing.Rows.randomBound;
import static io.alderstate.kafka.testing.Rows.randomKey;
import static io.alderstate.kafka.testing.Rows.reversed;
import static io.alderstate.kafka.testing.Rows.row;
import static io.alderstate.kafka.testing.Rows.text;
import static io.alderstate.kafka.testing.Rows.value;
import static io.alderstate.kafka.testing.Rows.within;
import static io.alderstate.kafka.testing.TestContext.logged;
import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.Engine;
import io.alderstate.kafka.internal.host.WindowedKeys;
import io.alderstate.kafka.testing.TestContext;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.state.WindowBytesStoreSupplier;
import org.apache.kafka.streams.state.WindowStore;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

@ParameterizedClass
@ValueSource(booleans = {false, true})
class WindowModelTest {
  private static final long SIZE = 10;

  @Parameter boolean spills;
  @TempDir Path directory;

  /** One retention spans several segments, and the other a small part of one. */
  static Stream<Arguments> stores() {
    return Stream.of(Engine.values())
        .flatMap(
            engine ->
                Stream.of(
                    Arguments.of(engine, 200_000, false),
                    Arguments.of(engine, 200_000, true),
                    Arguments.of(engine, 4_000, false)));
  }

  @ParameterizedTest
  @MethodSource("stores")
  void behavesLikeAListOfWindows(Engine engine, long retention, boolean duplicates) {
    Random random = new Random(retention);
    WindowBytesStoreSupplier supplier =
        AlderStores.windowStore(
            "s", Duration.ofMillis(retention), Duration.ofMillis(SIZE), duplicates);
    TimedModel model = new TimedModel(retention, supplier.segmentIntervalMs());
    List<ConsumerRecord<byte[], byte[]>> changelog = new ArrayList<>();
    TestContext context = TestContext.on(engine).spillingIf(spills, directory, 512);
    WindowStore<Bytes, byte[]> store = context.open(supplier);
    long tick = retention / 10;
    long now = 0;
    for (int step = 1; step <= 1200; step++) {
      now += random.nextInt(8) == 0 ? tick * (random.nextInt(50) == 0 ? 25 : 1) : 0;
      Bytes key = randomKey(random);
      long start = Math.max(0, now - tick * random.nextInt(12));
      String value = random.nextInt(8) == 0 ? null : "v" + step;
      byte[] bytes = value == null ? null : value(value);
      store.put(key, bytes, start);
      model.put(key, start, duplicates ? step : 0, value);
      ByteBuffer loggedKey = ByteBuffer.allocate(key.get().length + 12).put(key.get());
      changelog.add(
          logged(loggedKey.putLong(start).putInt(duplicates ? step : 0).array(), bytes, start));

      long from = now - tick * random.nextInt(14);
      long to = random.nextInt(5) == 0 ? Long.MAX_VALUE : from + tick * (random.nextInt(14) - 1);
      checkOneKey(store, model, randomKey(random), from, to);
      checkKeyRange(store, model, randomBound(random), randomBound(random), from, to);
    }

    List<String> all = windows(model.select(entry -> true));
    assertThat(all).isNotEmpty();
    assertThat(drain(store.all())).isEqualTo(all);
    context.assertSpilled();
    store.close();
    store.init(context, store);
    context.restore(changelog);
    assertThat(drain(store.backwardAll())).isEqualTo(reversed(all));
    store.close();
  }

  private static void checkOneKey(
      WindowStore<Bytes, byte[]> store, TimedModel model, Bytes key, long from, long to) {
    List<String> rows =
        model.select(e -> e.key().equals(key) && from <= e.time() && e.time() <= to).stream()
            .map(e -> row(e.time(), e.value()))
            .toList();
    assertThat(drain(store.fetch(key, from, to))).isEqualTo(rows);
    assertThat(drain(store.backwardFetch(key, from, to))).isEqualTo(reversed(rows));
    List<TimedModel.Entry> point = model.select(e -> e.key().equals(key) && e.time() == from);
    assertThat(text(store.fetch(key, from)))
        .isEqualTo(point.isEmpty() ? null : point.get(point.size() - 1).value());
  }

  private static void checkKeyRange(
      WindowStore<Bytes, byte[]> store,
      TimedModel model,
      Bytes first,
      Bytes last,
      long from,
      long to) {
    if (first != null && last != null && first.compareTo(last) > 0) {
      checkKeyRange(store, model, last, first, from, to);
      return;
    }
    List<String> rows =
        windows(
            model.select(e -> within(e.key(), first, last) && from <= e.time() && e.time() <= to));
    assertThat(drain(store.fetch(first, last, from, to))).isEqualTo(rows);
    assertThat(drain(store.backwardFetch(first, last, from, to))).isEqualTo(reversed(rows));
    if (first == null && last == null) {
      assertThat(drain(store.fetchAll(from, to))).isEqualTo(rows);
      assertThat(drain(store.backwardFetchAll(from, to))).isEqualTo(reversed(rows));
    }
  }

  private static List<String> windows(List<TimedModel.Entry> entries) {
    return entries.stream()
        .map(e -> row(WindowedKeys.window(e.key().get(), e.time(), SIZE), e.value()))
        .toList();
  }
}
