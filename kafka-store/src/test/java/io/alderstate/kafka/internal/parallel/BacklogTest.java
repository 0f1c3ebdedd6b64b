package io.alderstate.kafka.internal.parallel;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.function.IntFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BacklogTest {
  private static final long MILLISECOND = 1_000_000;

  private final Backlog backlog = new Backlog(32);

  @Test
  void startsWithFourRecordsPerThread() {
    assertThat(fill(number -> number)).isEqualTo(4 * 32);
  }

  @ParameterizedTest
  @CsvSource({"10, 100", "200, 5", "5000, 2"})
  void admitsASecondOfWorkPerThreadButAtLeastTwoRecords(long millis, int perThread) {
    backlog.add("done");
    backlog.remove("done", millis * MILLISECOND);

    assertThat(fill(number -> number)).isEqualTo(perThread * 32);
  }

  @Test
  void aSlowKeyAmongFastOnesIsHeldToItsOwnPace() {
    backlog.add("fast");
    backlog.remove("fast", MILLISECOND);
    assertThat(fill(number -> "slow")).isEqualTo(16);

    for (int left = 16; left > 4; left--) {
      backlog.remove("slow", 200 * MILLISECOND);
    }

    assertThat(fill(number -> "slow")).isEqualTo(1);
    assertThat(backlog.hasRoomFor("fast")).isTrue();
  }

  private int fill(IntFunction<Object> keys) {
    int added = 0;
    while (backlog.hasRoomFor(keys.apply(added))) {
      backlog.add(keys.apply(added++));
    }
    return added;
  }
}
