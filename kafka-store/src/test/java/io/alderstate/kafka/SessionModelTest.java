package io.alderstate.kafka;

import static io.alderstate.kafka.testing.Rows.drain;
import static io.alderstate.kafka.testing.Rows.randomBound;
import static io.alderstate.kafka.testing.Rows.randomKey;
import static io.alderstate.kafka.testing.Rows.reversed;
import static io.alderstate.kafka.testing.Rows.row;
import static io.alderstate.kafka.testing.Rows.session;
import static io.alderstate.kafka.testing.Rows.text;
import static io.alderstate.kafka.testing.Rows.value;
import static io.alderstate.kafka.testing.Rows.within;
import static io.alderstate.kafka.testing.TestContext.logged;
import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.Engine;
import io.alderstate.kafka.testing.TestContext;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.state.SessionBytesStoreSupplier;
import org.apache.kafka.streams.state.SessionStore;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

@ParameterizedClass
@ValueSource(booleans = {false, true})
class SessionModelTest {

  @Parameter boolean spills;
  @TempDir Path directory;

  static Stream<Arguments> stores() {
    return Stream.of(Engine.values())
        .flatMap(engine -> Stream.of(Arguments.of(engine, 200_000), Arguments.of(engine, 4_000)));
  }

  @ParameterizedTest
  @MethodSource("stores")
  void behavesLikeAListOfSessions(Engine engine, long retention) {
    Random random = new Random(retention);
    SessionBytesStoreSupplier supplier =
        AlderStores.sessionStore("s", Duration.ofMillis(retention));
    TimedModel model = new TimedModel(retention, supplier.segmentIntervalMs());
    List<ConsumerRecord<byte[], byte[]>> changelog = new ArrayList<>();
    TestContext context = TestContext.on(engine).spillingIf(spills, directory, 512);
    SessionStore<Bytes, byte[]> store = context.open(supplier);
    long tick = retention / 10;
    long now = 0;
    for (int step = 0; step < 1200; step++) {
      now += random.nextInt(8) == 0 ? tick * (random.nextInt(50) == 0 ? 25 : 1) : 0;
      Bytes key = randomKey(random);
      long end = Math.max(0, now - tick * random.nextInt(12));
      long start = Math.max(0, end - tick * random.nextInt(3));
      String value = random.nextInt(4) == 0 ? null : "v" + step;
      if (value == null) {
        store.remove(session(key, start, end));
      } else {
        store.put(session(key, start, end), value(value));
      }
      model.put(key, end, start, value);
      changelog.add(
          logged(
              TimedModel.changelogKey(key, end, start), value == null ? null : value(value), end));

      boolean live = !model.select(e -> e.value().equals(value)).isEmpty();
      assertThat(text(store.fetchSession(key, start, end))).isEqualTo(live ? value : null);
      long early = now - tick * random.nextInt(14);
      long late = now - tick * random.nextInt(8);
      check(store, model, randomKey(random), randomBound(random), early, late);
    }

    List<String> all = sessions(model.select(entry -> true));
    assertThat(all).isNotEmpty();
    context.assertSpilled();
    store.close();
    store.init(context, store);
    context.restore(changelog);
    assertThat(drain(store.fetch(null, null))).isEqualTo(all);
    assertThat(drain(store.backwardFetch(null, null))).isEqualTo(reversed(all));
    store.close();
  }

  private static void check(
      SessionStore<Bytes, byte[]> store,
      TimedModel model,
      Bytes key,
      Bytes other,
      long early,
      long late) {
    Predicate<TimedModel.Entry> overlaps = e -> e.time() >= early && e.tail() <= late;
    List<String> ofKey = sessions(model.select(overlaps.and(e -> e.key().equals(key))));
    assertThat(drain(store.findSessions(key, early, late))).isEqualTo(ofKey);
    assertThat(drain(store.backwardFindSessions(key, early, late))).isEqualTo(reversed(ofKey));
    assertThat(drain(store.fetch(key))).isEqualTo(sessions(model.select(e -> e.key().equals(key))));

    boolean keyFirst = other == null ? key.get().length % 2 == 0 : key.compareTo(other) <= 0;
    Bytes first = keyFirst ? key : other;
    Bytes last = keyFirst ? other : key;
    List<String> ofRange = sessions(model.select(overlaps.and(e -> within(e.key(), first, last))));
    assertThat(drain(store.findSessions(first, last, early, late))).isEqualTo(ofRange);
    assertThat(drain(store.backwardFindSessions(first, last, early, late)))
        .isEqualTo(reversed(ofRange));

    List<TimedModel.Entry> byEnd =
        new ArrayList<>(model.select(e -> early <= e.time() && e.time() <= late));
    byEnd.sort(Comparator.comparingLong(TimedModel.Entry::time));
    assertThat(drain(store.findSessions(early, late))).isEqualTo(sessions(byEnd));
  }

  private static List<String> sessions(List<TimedModel.Entry> entries) {
    return entries.stream().map(e -> row(session(e.key(), e.tail(), e.time()), e.value())).toList();
  }
}
