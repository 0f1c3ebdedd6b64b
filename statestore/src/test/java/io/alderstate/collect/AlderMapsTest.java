package io.alderstate.collect;

import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.Engine;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentNavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class AlderMapsTest {
  private static final Codec<byte[]> RAW =
      new Codec<>() {
        @Override
        public byte[] encode(byte[] bytes) {
          return bytes;
        }

        @Override
        public byte[] decode(byte[] bytes) {
          return bytes;
        }
      };

  private final ConcurrentNavigableMap<Integer, Integer> map = newMap(Engine.DEFAULT);

  @Test
  void nestedViewsAnswerLikeThoseOfConcurrentSkipListMap() {
    Random random = new Random(6);
    ConcurrentNavigableMap<Integer, Integer> model = new ConcurrentSkipListMap<>();
    for (int round = 0; round < 20_000; round++) {
      var actual = map;
      var expected = model;
      for (int depth = random.nextInt(4); depth > 0; depth--) {
        var narrow = randomView(random);
        if (outcome(narrow, expected) instanceof Map<?, ?>) {
          actual = narrow.apply(actual);
          expected = narrow.apply(expected);
        } else {
          assertThat(outcome(narrow, actual)).isEqualTo(IllegalArgumentException.class);
        }
      }
      var operation = randomOperation(random);
      assertThat(outcome(operation, actual)).isEqualTo(outcome(operation, expected));
    }
    assertThat(map).isEqualTo(model);
  }

  @ParameterizedTest
  @EnumSource(Engine.class)
  void racingMergesLoseNoUpdate(Engine engine) {
    var counts = newMap(engine);
    race(
        () ->
            IntStream.range(0, 3000).mapToObj(i -> counts.merge(i % 3, 1, Integer::sum)).toList());

    assertThat(counts).isEqualTo(Map.of(0, 4000, 1, 4000, 2, 4000));
  }

  @ParameterizedTest
  @EnumSource(Engine.class)
  void racingPollsTakeEachEntryOnce(Engine engine) {
    var queue = newMap(engine);
    new Random(7).ints(3000).forEach(key -> queue.put(key, 0));
    List<Integer> keys = List.copyOf(queue.keySet());

    List<Integer> polled =
        race(() -> Stream.generate(queue.keySet()::pollFirst).takeWhile(k -> k != null).toList());

    assertThat(polled.stream().sorted().toList()).isEqualTo(keys);
  }

  @Test
  void streamsSurviveWrites() {
    IntStream.range(0, 500).forEach(i -> map.put(i, i));
    assertThat(map.keySet().stream().peek(key -> map.pollLastEntry()).toList()).startsWith(0, 1);
    assertThat(map.values().stream().peek(value -> map.pollLastEntry()).toList()).startsWith(0);
  }

  @Test
  void removeIfSparesAValueThatChangedAfterItsTest() {
    map.put(1, 1);

    assertThat(map.values().removeIf(value -> map.put(1, 2) != null)).isFalse();
    assertThat(map).isEqualTo(Map.of(1, 2));
  }

  @Test
  void valuesNeedNoEqualsAndMayBeChangedInsideCompute() {
    var arrays = AlderMaps.newMap(RAW, RAW);
    byte[] key = {(byte) 0x80};
    arrays.put(key, new byte[] {1});
    arrays.replaceAll(
        (k, value) -> {
          value[0]++;
          return value;
        });

    assertThat(arrays.get(key)).containsExactly(2);
    assertThat(arrays.remove(key, new byte[] {2})).isTrue();
    assertThat(arrays.comparator().compare(key, new byte[] {1})).isPositive();
  }

  private static ConcurrentNavigableMap<Integer, Integer> newMap(Engine engine) {
    return AlderMaps.view(engine.newMap(), Codec.integers(), Codec.integers());
  }

  private static UnaryOperator<ConcurrentNavigableMap<Integer, Integer>> randomView(Random random) {
    int from = random.nextInt(-4, 5);
    int to = random.nextInt(-4, 5);
    boolean fromInclusive = random.nextBoolean();
    boolean toInclusive = random.nextBoolean();
    return switch (random.nextInt(4)) {
      case 0 -> map -> map.subMap(from, fromInclusive, to, toInclusive);
      case 1 -> map -> map.headMap(to, toInclusive);
      case 2 -> map -> map.tailMap(from, fromInclusive);
      default -> ConcurrentNavigableMap::descendingMap;
    };
  }

  private static Function<ConcurrentNavigableMap<Integer, Integer>, Object> randomOperation(
      Random random) {
    int key = random.nextInt(-5, 6);
    int value = random.nextInt(3);
    return switch (random.nextInt(14)) {
      case 0 -> map -> map.remove(key);
      case 1 -> map -> map.remove(key, value);
      case 2 -> map -> map.replace(key, value);
      case 3 -> map -> map.merge(key, value, (a, b) -> (a + b) % 3);
      case 4 -> map -> map.computeIfPresent(key, (k, old) -> value);
      case 5 -> map -> map.lowerEntry(key);
      case 6 -> map -> map.floorEntry(key);
      case 7 -> map -> map.ceilingEntry(key);
      case 8 -> map -> map.higherEntry(key);
      case 9 -> ConcurrentNavigableMap::pollLastEntry;
      case 10 -> map -> new ArrayList<>(map.entrySet());
      default -> map -> map.put(key, value);
    };
  }

  private static <T> Object outcome(Function<T, ?> operation, T target) {
    try {
      return operation.apply(target);
    } catch (IllegalArgumentException e) {
      return e.getClass();
    }
  }

  /** Runs {@code task} on four threads, and returns all that they give. */
  private static List<Integer> race(Supplier<List<Integer>> task) {
    List<CompletableFuture<List<Integer>>> runs =
        Stream.generate(() -> CompletableFuture.supplyAsync(task, run -> new Thread(run).start()))
            .limit(4)
            .toList();
    return runs.stream().flatMap(run -> run.join().stream()).toList();
  }
}
