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
import io.alderstate.kafka.testing.TestContext;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.serialization.BytesSerializer;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.KeyValue;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.KeyValueStore;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

@ParameterizedClass
@ValueSource(booleans = {false, true})
class KeyValueModelTest {

  @Parameter boolean spills;
  @TempDir Path directory;

  @ParameterizedTest
  @EnumSource
  void behavesLikeATreeMap(Engine engine) {
    Random random = new Random(1);
    NavigableMap<Bytes, String> model = new TreeMap<>();
    List<ConsumerRecord<byte[], byte[]>> changelog = new ArrayList<>();
    TestContext context = TestContext.on(engine).spillingIf(spills, directory, 512);
    KeyValueStore<Bytes, byte[]> store = context.open(AlderStores.keyValueStore("s"));
    for (int step = 0; step < 3000; step++) {
      Bytes key = randomKey(random);
      String value = random.nextInt(10) == 0 ? "" : "v" + step;
      Bytes first = randomBound(random);
      Bytes last = randomBound(random);
      List<String> range = rows(model, k -> within(k, first, last));
      switch (random.nextInt(8)) {
        case 0 -> {
          store.put(key, value(value));
          model.put(key, value);
        }
        case 1 ->
            assertThat(text(store.putIfAbsent(key, value(value))))
                .isEqualTo(model.putIfAbsent(key, value));
        case 2 -> assertThat(text(store.delete(key))).isEqualTo(model.remove(key));
        case 3 -> {
          store.putAll(List.of(KeyValue.pair(key, null), KeyValue.pair(key, value(value))));
          model.put(key, value);
        }
        case 4 -> {
          KeyValueIterator<Bytes, byte[]> opened = store.range(first, last);
          store.put(key, null);
          model.remove(key);
          assertThat(drain(opened)).isEqualTo(range);
        }
        case 5 -> assertThat(drain(store.reverseRange(first, last))).isEqualTo(reversed(range));
        case 6 ->
            assertThat(drain(store.prefixScan(key, new BytesSerializer())))
                .isEqualTo(rows(model, k -> startsWith(k, key)));
        default -> assertThat(text(store.get(key))).isEqualTo(model.get(key));
      }
      changelog.add(logged(key.get(), store.get(key), 0));
      assertThat(store.approximateNumEntries()).isEqualTo(model.size());
    }

    context.assertSpilled();
    store.close();
    store.init(context, store);
    assertThat(drain(store.all())).isEmpty();
    context.restore(changelog);
    assertThat(drain(store.reverseAll())).isEqualTo(reversed(rows(model, k -> true)));
    store.close();
  }

  private static boolean startsWith(Bytes key, Bytes prefix) {
    int length = prefix.get().length;
    return key.get().length >= length
        && Arrays.equals(key.get(), 0, length, prefix.get(), 0, length);
  }

  private static List<String> rows(Map<Bytes, String> model, Predicate<Bytes> wanted) {
    return model.keySet().stream().filter(wanted).map(key -> row(key, model.get(key))).toList();
  }
}
