package io.alderstate.kafka.internal.snapshot;

import static io.alderstate.kafka.internal.snapshot.CircuitBreaker.FIRST_PAUSE;
import static io.alderstate.kafka.internal.snapshot.CircuitBreaker.MAX_PAUSE;
import static io.alderstate.kafka.internal.snapshot.CircuitBreaker.MAX_WAIT;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import org.junit.jupiter.api.Test;

class CircuitBreakerTest {
  private long now;
  private final CircuitBreaker breaker = new CircuitBreaker(() -> now);

  @Test
  void slowAnswersShareOneWait() {
    answerAfter(Duration.ofSeconds(2));
    answerAfter(Duration.ofMillis(1));
    answerAfter(Duration.ofSeconds(2));
    assertThat(breaker.allowedWaitNanos()).isEqualTo(MAX_WAIT.minusSeconds(4).toNanos());

    now += FIRST_PAUSE.toNanos();
    assertThat(breaker.allowedWaitNanos()).isEqualTo(MAX_WAIT.toNanos());
  }

  @Test
  void ordinaryRoundTripsUseNoneOfIt() {
    for (int store = 0; store < 1_000; store++) {
      answerAfter(Duration.ofMillis(100));
    }

    assertThat(breaker.allowedWaitNanos()).isEqualTo(MAX_WAIT.toNanos());
  }

  @Test
  void anOutageIsReportedOnceAndRetriedAfterEverLongerPauses() {
    breaker.answered();
    assertThat(breaker.failed()).isTrue();
    assertThat(breaker.failed()).isFalse();
    assertThat(breaker.allowedWaitNanos()).isZero();
    now += FIRST_PAUSE.toNanos();
    assertThat(breaker.allowedWaitNanos()).isEqualTo(MAX_WAIT.toNanos());

    assertThat(breaker.failed()).isFalse();
    now += FIRST_PAUSE.toNanos();
    assertThat(breaker.isPaused()).isTrue();
    for (int attempt = 0; attempt < 100; attempt++) {
      now += MAX_PAUSE.toNanos();
      assertThat(breaker.isPaused()).isFalse();
      assertThat(breaker.failed()).isFalse();
    }

    now += MAX_PAUSE.toNanos();
    breaker.answered();
    assertThat(breaker.failed()).as("a new outage").isTrue();
  }

  @Test
  void noThreadWaitsAgainForClientsThatNeverGotIn() {
    breaker.failed();
    now += MAX_PAUSE.toNanos();
    assertThat(breaker.isPaused()).isFalse();
    assertThat(breaker.allowedWaitNanos()).isZero();

    breaker.answered();
    assertThat(breaker.allowedWaitNanos()).isEqualTo(MAX_WAIT.toNanos());
  }

  @Test
  void threadsThatWaitSideBySideCountOnce() {
    answerAfter(Duration.ofSeconds(2));
    for (int thread = 0; thread < 3; thread++) {
      breaker.waited(Duration.ofSeconds(2).toNanos());
    }

    assertThat(breaker.allowedWaitNanos()).isEqualTo(MAX_WAIT.minusSeconds(2).toNanos());
  }

  @Test
  void checksOfCommitsThatAlwaysFailAreOneOutage() {
    for (int round = 0; round < 3; round++) {
      breaker.answered();
      breaker.commitChecked(/* answered= */ false);
      assertThat(breaker.failed()).isEqualTo(round == 0);
      now += MAX_PAUSE.toNanos();
    }

    breaker.commitChecked(/* answered= */ true);
    breaker.answered();
    assertThat(breaker.failed()).as("a new outage").isTrue();
  }

  private void answerAfter(Duration wait) {
    now += wait.toNanos();
    breaker.answered();
    breaker.waited(wait.toNanos());
  }
}
