package io.alderstate.comparisons.large;

import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.comparisons.job.Workload;
import io.alderstate.comparisons.trial.Answer;
import io.alderstate.comparisons.trial.Tally;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class LargeStateTest {
  private final LargeState state = new LargeState(1000, 120, 100_000);

  @Test
  void skewedKeysFallOffWithTheirRankAndUniformOnesDoNot() {
    int[] uniform = ranks(1000, 101_000);
    int[] skewed = ranks(101_000, 201_000);

    assertThat(ranks(0, 1000)).containsOnly(1);
    for (int count : uniform) {
      assertThat(count).isBetween(50, 150);
    }
    assertThat(skewed[0] / (double) skewed[9]).isBetween(6.0, 11.0);
    assertThat(skewed[9] / (double) skewed[99]).isBetween(7.0, 13.0);
  }

  @Test
  void plainAnswerMatchesAMapUntilOneByteOfItChanges() throws IOException {
    Workload workload = state.workload();
    Answer plain = workload.oracle().answer(workload.events()).orElseThrow();
    Map<Long, byte[]> store = new HashMap<>();
    LongStream.range(0, workload.events())
        .forEach(position -> store.compute(state.keyAt(position), state::update));

    assertThat(answerOf(store)).isEqualTo(plain);
    store.get(state.keyAt(7))[119]++;
    assertThat(answerOf(store)).isNotEqualTo(plain);
  }

  private int[] ranks(long from, long end) {
    int[] counts = new int[state.keys()];
    LongStream.range(from, end).forEach(position -> counts[state.rankAt(position)]++);
    return counts;
  }

  private static Answer answerOf(Map<Long, byte[]> store) {
    Tally tally = LargeState.newTally();
    store.forEach((key, value) -> LargeState.tally(tally, 1, key, LargeState.summary(value)));
    return tally.answer();
  }
}
