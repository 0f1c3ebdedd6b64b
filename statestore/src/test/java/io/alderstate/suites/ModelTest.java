package io.alderstate.suites;

import static io.alderstate.testing.Entries.cursor;
import static io.alderstate.testing.Entries.hex;
import static io.alderstate.testing.Entries.rows;
import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.Direction;
import io.alderstate.KeyRange;
import io.alderstate.OrderedView;
import io.alderstate.Snapshot;
import io.alderstate.engine.CheckedMap;
import io.alderstate.testing.Entries;
import io.alderstate.testing.Subject;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.RandomDistribution;
import net.jqwik.api.Tuple;

/** Random programs give the same results on every engine as on a {@link TreeMap}. */
class ModelTest {
  enum Kind {
    PUT,
    REMOVE,
    COMPARE_AND_SET,
    READ,
    REMOVE_RANGE,
    LOAD,
    SNAPSHOT,
    CHANGES
  }

  /** Keys are in hex, which sorts as the bytes do. */
  record Step(Kind kind, String key, String otherKey, int valueLength) {
    KeyRange range() {
      return KeyRange.of(Entries.bytes(key), valueLength == 0 ? null : Entries.bytes(otherKey));
    }

    byte[] value() {
      byte[] value = new byte[valueLength];
      Arrays.fill(value, (byte) otherKey.hashCode());
      return value;
    }
  }

  private record Past(Snapshot snapshot, NavigableMap<byte[], byte[]> model) {}

  @Provide
  Arbitrary<List<Step>> programs() {
    Arbitrary<String> prefixes =
        Arbitraries.of("", "00".repeat(7), "ab".repeat(13), "ff".repeat(70));
    Arbitrary<String> tails =
        Arbitraries.of("00", "01", "7f", "80", "ff")
            .list()
            .ofMaxSize(4)
            .map(l -> String.join("", l));
    Arbitrary<String> keys = Combinators.combine(prefixes, tails).as(String::concat);
    Arbitrary<Kind> kinds =
        Arbitraries.frequency(
            Tuple.of(120, Kind.PUT),
            Tuple.of(50, Kind.REMOVE),
            Tuple.of(20, Kind.COMPARE_AND_SET),
            Tuple.of(10, Kind.READ),
            Tuple.of(1, Kind.REMOVE_RANGE),
            Tuple.of(1, Kind.LOAD),
            Tuple.of(3, Kind.SNAPSHOT),
            Tuple.of(2, Kind.CHANGES));
    return Combinators.combine(kinds, keys, keys, Arbitraries.of(0, 1, 2, 3, 8, 127, 128, 255))
        .as(Step::new)
        .list()
        .ofMaxSize(1200)
        .withSizeDistribution(RandomDistribution.uniform());
  }

  @Property(seed = "20261219", tries = 40)
  void everyEngineAgreesWithTreeMap(@ForAll("programs") List<Step> program) {
    runOn(Subject.all(), program);
  }

  @Property(seed = "20261220", tries = 10)
  void everyMapThatSpillsAgreesWithTreeMap(@ForAll("programs") List<Step> program) {
    runOn(Subject.withSpilling().stream().filter(Subject::spills).toList(), program);
  }

  private static void runOn(List<Subject> subjects, List<Step> program) {
    for (Subject subject : subjects) {
      try {
        run(program, subject.newMap());
      } catch (AssertionError | RuntimeException e) {
        throw new AssertionError("On " + subject, e);
      }
    }
  }

  private static void run(List<Step> program, CheckedMap map) {
    NavigableMap<byte[], byte[]> model = new TreeMap<>(Arrays::compareUnsigned);
    List<Past> pasts = new ArrayList<>(List.of(new Past(map.snapshot(), new TreeMap<>(model))));
    for (Step step : program) {
      byte[] key = Entries.bytes(step.key());
      Past past = pasts.get(step.otherKey().length() % pasts.size());
      switch (step.kind()) {
        case PUT -> {
          map.put(key, step.value());
          model.put(key, step.value());
        }
        case REMOVE -> assertThat(map.remove(key)).isEqualTo(model.remove(key) != null);
        case COMPARE_AND_SET -> {
          byte[] expected = past.model().get(key);
          byte[] update = step.valueLength() == 1 ? null : step.value();
          boolean matches = Arrays.equals(model.get(key), expected);
          assertThat(map.compareAndSet(key, expected, update)).isEqualTo(matches);
          model.compute(key, (k, value) -> matches ? update : value);
        }
        case READ -> {
          assertSame(map, model, step);
          assertSame(past.snapshot(), past.model(), step);
        }
        case REMOVE_RANGE -> {
          int size = model.size();
          model.keySet().removeIf(step.range()::contains);
          assertThat(map.removeRange(step.range())).isEqualTo(size - model.size());
        }
        case LOAD -> {
          if (step.valueLength() % 2 == 0) {
            map.removeRange(KeyRange.all());
            model.clear();
          }
          map.load(cursor(past.model().entrySet().iterator()));
          model.putAll(past.model());
        }
        case SNAPSHOT -> pasts.add(new Past(map.snapshot(), new TreeMap<>(model)));
        case CHANGES -> {
          try (Snapshot now = map.snapshot()) {
            assertThat(rows(now.changesSince(past.snapshot(), step.range())))
                .isEqualTo(changes(past.model(), model, step.range()));
          }
        }
      }
    }
    pasts.add(new Past(map.snapshot(), model));
    for (Past past : pasts) {
      assertThat(rows(past.snapshot())).isEqualTo(expectedRows(past.model(), KeyRange.all()));
    }
    map.checkStructure();
  }

  private static void assertSame(OrderedView view, NavigableMap<byte[], byte[]> model, Step step) {
    byte[] key = Entries.bytes(step.key());
    assertThat(view.get(key)).isEqualTo(model.get(key));
    assertThat(view.size()).isEqualTo(model.size());
    assertThat(rows(view.cursor(step.range(), Direction.ASCENDING)))
        .isEqualTo(expectedRows(model, step.range()));
    assertThat(rows(view.cursor(step.range(), Direction.DESCENDING)))
        .isEqualTo(expectedRows(model.descendingMap(), step.range()));
  }

  private static List<String> expectedRows(NavigableMap<byte[], byte[]> model, KeyRange range) {
    return model.entrySet().stream()
        .filter(e -> range.contains(e.getKey()))
        .map(Entries::row)
        .toList();
  }

  private static List<String> changes(
      NavigableMap<byte[], byte[]> older, NavigableMap<byte[], byte[]> newer, KeyRange range) {
    NavigableMap<byte[], byte[]> both = new TreeMap<>(older);
    both.putAll(newer);
    return both.keySet().stream()
        .filter(key -> range.contains(key) && !Arrays.equals(older.get(key), newer.get(key)))
        .map(key -> hex(key) + "=" + hex(newer.get(key)))
        .toList();
  }
}
