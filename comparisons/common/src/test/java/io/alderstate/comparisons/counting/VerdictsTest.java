package io.alderstate.comparisons.counting;

import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.comparisons.report.Verdict;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class VerdictsTest {
  private static final long MANY = 10_000_000;
  private static final String WIN = "alder 300 300; rocksdb 100 100";

  private static Verdict verdict(
      String host, String rounds, long events, long memoryMib, Map<String, String> settings) {
    List<Verdict> verdicts =
        MadeUpRuns.judged(host, rounds, events, memoryMib, settings).verdicts();
    assertThat(verdicts).hasSize(1);
    return verdicts.get(0);
  }

  @ParameterizedTest
  @CsvSource({
    "alder 297 303; rocksdb 99 101; heap 198 202, WIN, alder was 1.50 times as fast as heap",
    "alder 297 303; rocksdb 99 101; heap 594 606, LOSS, heap was 2.00 times as fast as alder",
    "alder 50 51; rocksdb 100 102, LOSS, rocksdb was 2.00 times",
    "alder 297 303; rocksdb 99 101; heap 299 305, TIE, tie between Alder and heap",
    "alder 103 103 103; heap 100 100 100, TIE, tie",
    "alder 130 150; heap 100 120, UNDECIDED, too noisy",
    "alder 100 200; heap 100 200, UNDECIDED, too noisy",
    "alder 900; heap 100, UNDECIDED, one round",
    "alder 300 301; skiplist 100 101, UNDECIDED, neither rocksdb nor heap",
    "heap 300 301; rocksdb 100 101, UNDECIDED, Alder did not run",
    "alder; rocksdb 100 101, UNDECIDED, failed",
    "alder 100 101; skiplist 400 404; heap 200 202, LOSS, heap was 2.00 times as fast as alder",
    "ellen 100 101; skiplist 400 404; heap 200 202, WIN, skiplist was 2.00 times"
  })
  void headlineFollowsTheRounds(String rounds, Verdict.Result result, String headline) {
    Verdict verdict = verdict("flink", rounds, MANY, 4096, Map.of());
    assertThat(verdict.result()).isEqualTo(result);
    assertThat(verdict.headline()).startsWith("Flink: ").contains(headline);
  }

  @Test
  void equalStoresSeldomHaveAWinner() {
    Random random = new Random(1);
    int decided = 0;
    for (int i = 0; i < 400; i++) {
      Object[] rounds = random.doubles(4, 80, 120).boxed().toArray();
      Verdict.Result result =
          verdict("flink", "alder %s %s; heap %s %s".formatted(rounds), MANY, 4096, Map.of())
              .result();
      decided += result == Verdict.Result.WIN || result == Verdict.Result.LOSS ? 1 : 0;
    }
    assertThat(decided).isBetween(1, 40);
  }

  @Test
  void shortRunDecidesNothingAndSaysHowMuchLongerToRun() {
    Verdict verdict = verdict("kafka", WIN, 150_000, 4096, Map.of());
    assertThat(verdict.result()).isEqualTo(Verdict.Result.UNDECIDED);
    assertThat(verdict.text())
        .contains(
            "too short to tell", "0.50 s", "12 times the events, with --replay", "3.00 times");
  }

  @Test
  void heapToAllowIsGivenOnlyIfNothingCanHaveSpilled() {
    assertThat(verdict("kafka", WIN, MANY, 4096, Map.of()).text())
        .contains("384 MiB of heap", "-Xmx384m");
    assertThat(verdict("kafka", WIN, MANY, 300, Map.of()).text())
        .contains("raise --memory")
        .doesNotContain("-Xmx");
    assertThat(verdict("kafka", WIN, MANY, 4096, Map.of("alder.max.bytes", "1")).text())
        .contains("may have spilled")
        .doesNotContain("-Xmx");
  }

  @Test
  void settingsAreThoseThatWereMeasured() {
    Map<String, String> set =
        Map.of(
            "alder.snapshot.enabled",
            "false",
            "state.backend.alder.spill",
            "false",
            "alder",
            "the btree engine");
    assertThat(verdict("flink", "skiplist 100 100; heap 200 200", MANY, 4096, set).settings())
        .isEqualTo(
            Map.of(
                "skiplist",
                    List.of(
                        "state.backend.type: io.alderstate.flink.AlderStateBackendFactory",
                        "state.backend.alder.engine: skiplist",
                        "state.backend.alder.spill: false"),
                "heap", List.of("state.backend.type: hashmap")));
    assertThat(verdict("kafka", WIN, MANY, 4096, set).settings().get("alder"))
        .startsWith(
            "dsl.store.suppliers.class=io.alderstate.kafka.AlderStoreSuppliers",
            "alder.snapshot.enabled=false")
        .hasSize(3);
  }
}
