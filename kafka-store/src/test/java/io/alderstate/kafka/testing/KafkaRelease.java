package io.alderstate.kafka.testing;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.stream.Stream;

/** The release that the build asks for. Tests go by its number, to check Alder's own probes. */
public final class KafkaRelease {
  private KafkaRelease() {}

  public static String underTest() {
    return requireNonNull(System.getProperty("kafka.under.test"), "kafka.under.test");
  }

  /** Takes a version such as "4.3" or "4.3.2". */
  public static boolean isAtLeast(String version) {
    return Arrays.compare(numbers(underTest()), numbers(version)) >= 0;
  }

  private static int[] numbers(String version) {
    return Stream.of(version.split("\\.", -1)).mapToInt(Integer::parseInt).toArray();
  }
}
