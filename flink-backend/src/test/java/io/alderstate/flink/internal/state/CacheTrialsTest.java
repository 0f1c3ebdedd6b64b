package io.alderstate.flink.internal.state;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.function.IntConsumer;
import org.junit.jupiter.api.Test;

class CacheTrialsTest {
  /** At this capacity every trial has 64 lookups. */
  private final CacheTrials trials = new CacheTrials(2);

  @Test
  void keysThatComeOftenNeverPauseTheTable() {
    assertThat(lookupsUntilPause(i -> trials.countHit())).isEqualTo(-1);
  }

  @Test
  void eachFailureDoublesThePauseUpToALimit() {
    for (int pause : new int[] {4, 8, 16, 32, 64, 128, 128}) {
      assertThat(lookupsUntilPause(i -> trials.countEntry())).isEqualTo(64);
      assertThat(sitOutPause()).isEqualTo(pause * 64);
    }
  }

  @Test
  void aPassShortensThePauseAgain() {
    lookupsUntilPause(i -> {});
    sitOutPause();
    lookupsUntilPause(i -> trials.countHit());

    lookupsUntilPause(i -> {});

    assertThat(sitOutPause()).isEqualTo(4 * 64);
  }

  @Test
  void keysThatComeTwicePassOnlyWhileTheTableWarmsUp() {
    assertThat(lookupsUntilPause(keysThatComeTwice(() -> {}))).isEqualTo(2 * 64 + 1);
  }

  @Test
  void timersThatAreCancelledRepayTheirEntries() {
    assertThat(lookupsUntilPause(keysThatComeTwice(trials::countCancellation))).isEqualTo(-1);
  }

  /** Each key makes an entry, and hits it once. */
  private IntConsumer keysThatComeTwice(Runnable afterHit) {
    return i -> {
      if (i % 2 == 0) {
        trials.countEntry();
      } else {
        trials.countHit();
        afterHit.run();
      }
    };
  }

  /** Returns -1 if ten thousand lookups bring no pause. */
  private int lookupsUntilPause(IntConsumer outcome) {
    for (int i = 0; i < 10_000; i++) {
      if (!trials.countLookup()) {
        return i;
      }
      outcome.accept(i);
    }
    return -1;
  }

  private int sitOutPause() {
    int lookups = 0;
    for (; trials.isPaused(); lookups++) {
      trials.sitOut();
    }
    return lookups;
  }
}
