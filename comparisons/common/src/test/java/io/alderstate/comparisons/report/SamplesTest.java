package io.alderstate.comparisons.report;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SamplesTest {
  @ParameterizedTest
  @CsvSource({"RATE, 0.25", "TIME, 4", "SIZE, 0.25"})
  void ratioOfMediansIsASpeedUpOrAShare(Kind kind, double ratio) {
    Samples samples = new Samples();
    List.of(1.0, 9.0, 2.0)
        .forEach(value -> samples.add("get", "a", new Reading("", value, "x", kind)));
    List.of(7.0, 9.0).forEach(value -> samples.add("get", "b", new Reading("", value, "x", kind)));

    Figure.Score score =
        samples.figures(List.of("b", "unmeasured")).get(0).scoreOf("a").orElseThrow();

    assertThat(score)
        .isEqualTo(new Figure.Score("a", 2, 1, 9, List.of(1.0, 9.0, 2.0), Map.of("b", ratio)));
    assertThat(score.spread()).isEqualTo("+-200%");
  }
}
