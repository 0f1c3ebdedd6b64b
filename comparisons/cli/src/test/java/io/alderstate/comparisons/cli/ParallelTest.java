package io.alderstate.comparisons.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.alderstate.comparisons.launch.Commands;
import java.util.List;
import org.junit.jupiter.api.Test;

class ParallelTest {
  @Test
  void bothHostsGetTheFlagsAndAFileEach() {
    assertThat(suites("--peers", "sequential,btree", "--json", "out/r.json"))
        .containsExactly(
            "bench parallel-kafka --peers sequential,btree --json=out/kafka-r.json",
            "bench parallel-flink --peers sequential,btree --json=out/flink-r.json");
  }

  @Test
  void oneHostWritesTheFileAsNamed() {
    assertThat(suites("--host", "flink", "--html", "r.html", "--jvm-arg=-Xmx1g"))
        .containsExactly("bench parallel-flink --jvm-arg=-Xmx1g --html=r.html");
  }

  @Test
  void unknownHostIsRefusedBeforeAnythingRuns() {
    assertThatThrownBy(() -> suites("--host", "flink,spark"))
        .hasMessage("Unknown host \"spark\". Choose from: kafka, flink.");
  }

  private static List<String> suites(String... args) {
    Parallel command = new Parallel();
    Commands.of(command).parseArgs(args);
    return command.suites().stream().map(suite -> String.join(" ", suite)).toList();
  }
}
