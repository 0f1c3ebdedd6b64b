package io.alderstate.comparisons.bench;

import io.alderstate.comparisons.launch.Commands;
import java.time.Duration;

/** How often every cell is measured, and JMH's iterations within one measurement. */
record Timing(int rounds, int warmups, int iterations, Duration iterationTime) {
  Timing {
    Commands.requireAtLeast("--rounds", rounds, 1);
    Commands.requireAtLeast("--warmups", warmups, 0);
    Commands.requireAtLeast("--iterations", iterations, 1);
  }
}
