package io.alderstate.comparisons.everyday;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class KeysTest {
  private static final int KEYS = 10_000;
  private static final int EVENTS = 1_000_000;

  /** The shares are integrals of the power law from 1 to 11, and from 1 to 101. */
  @ParameterizedTest
  @CsvSource({
    "0, 1, 0.001, 0.01",
    "1, 0, 0.001, 0.01",
    "1, 1, 0.260, 0.501",
    "1, 0.5, 0.131, 0.256",
    "2, 1, 0.909, 0.990"
  })
  void hottestKeysGetTheirShare(double skew, double share, double ofTen, double ofHundred) {
    Keys keys = new Keys(KEYS, skew, share);
    int[] counts = new int[KEYS];
    for (long position = KEYS; position < KEYS + EVENTS; position++) {
      counts[keys.rankAt(position)]++;
    }

    assertThat(Arrays.stream(counts, 0, 10).sum() / (double) EVENTS)
        .isCloseTo(ofTen, withinPercentage(10));
    assertThat(Arrays.stream(counts, 0, 100).sum() / (double) EVENTS)
        .isCloseTo(ofHundred, withinPercentage(3));
  }

  @Test
  void firstEventsBringEveryKeyOnce() {
    Keys keys = new Keys(KEYS, 2, 1);
    long[] first = new long[KEYS];
    Arrays.setAll(first, keys::keyAt);

    assertThat(Arrays.stream(first).distinct().count()).isEqualTo(KEYS);
  }
}
