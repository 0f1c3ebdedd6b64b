package io.alderstate.collect;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class CodecTest {
  private final Random random = new Random(5);

  @Test
  void integersKeepTheirOrder() {
    assertKeepsOrder(
        Codec.integers(),
        Stream.concat(
            Stream.of(Integer.MIN_VALUE, -1, 0, 1, Integer.MAX_VALUE),
            Stream.generate(() -> random.nextInt() >> random.nextInt(32))));
  }

  @Test
  void longsKeepTheirOrder() {
    assertKeepsOrder(
        Codec.longs(),
        Stream.concat(
            Stream.of(Long.MIN_VALUE, -1L, 0L, 1L, Long.MAX_VALUE),
            Stream.generate(() -> random.nextLong() >> random.nextInt(64))));
  }

  @Test
  void stringsKeepTheOrderOfCompareToEvenWithSurrogates() {
    int[] edges = {0, 'a', 0x7F, 0x80, 0x7FF, 0x800, 0xD83D, 0xDE00, 0xE000, 0xFFFF};
    assertKeepsOrder(
        Codec.strings(),
        Stream.generate(
            () -> {
              StringBuilder string = new StringBuilder();
              random
                  .ints(random.nextInt(4), 0, edges.length)
                  .forEach(i -> string.append((char) edges[i]));
              return string.toString();
            }));
  }

  @Test
  void stringsWithoutSurrogatesAreUtf8() {
    assertThat(Codec.strings().encode("Erle, ольха, 榛"))
        .isEqualTo("Erle, ольха, 榛".getBytes(UTF_8));
  }

  @Test
  void foreignBytesAreRefused() {
    for (String hex : List.of("80", "c3", "c341", "c080", "e08080", "e282", "f09f9880")) {
      byte[] bytes = HexFormat.of().parseHex(hex);
      assertThatIllegalArgumentException().isThrownBy(() -> Codec.strings().decode(bytes));
    }
    assertThatIllegalArgumentException().isThrownBy(() -> Codec.integers().decode(new byte[8]));
    assertThatIllegalArgumentException().isThrownBy(() -> Codec.longs().decode(new byte[4]));
  }

  private static <T extends Comparable<T>> void assertKeepsOrder(Codec<T> codec, Stream<T> source) {
    List<T> objects = source.limit(2000).toList();
    List<T> byBytes =
        objects.stream()
            .map(codec::encode)
            .sorted(Arrays::compareUnsigned)
            .map(codec::decode)
            .toList();

    assertThat(byBytes).isEqualTo(objects.stream().sorted().toList());
    assertThat(codec.comparator()).isNull();
  }
}
