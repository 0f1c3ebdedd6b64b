package io.alderstate.comparisons.counting;

import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.comparisons.trial.Tally;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PlainCountsTest {
  private static final long HOUR = 3_600_000;
  private static final long GAP = HOUR / 2;

  @Test
  void countsAtTheEdgesOfWindowsAndSessions(@TempDir Path directory) throws IOException {
    try (EventFile.Writer out = new EventFile.Writer(directory.resolve("events"))) {
      for (long time : new long[] {HOUR, 0, HOUR + GAP + 1, GAP}) {
        out.add("a", time);
      }
      out.add("é", HOUR - 1);
      EventFile file = out.finish();

      Tally expected = Counting.newTally();
      Counting.tallyKey(expected, 1, "a", 4);
      Counting.tallyKey(expected, 1, "é", 1);
      Counting.tallyWindow(expected, "a", 0, 2);
      Counting.tallyWindow(expected, "a", HOUR, 2);
      Counting.tallyWindow(expected, "é", 0, 1);
      Counting.tallySession(expected, "a", 0, HOUR, 3);
      Counting.tallySession(expected, "a", HOUR + GAP + 1, HOUR + GAP + 1, 1);
      Counting.tallySession(expected, "é", HOUR - 1, HOUR - 1, 1);
      assertThat(PlainCounts.of(file, 5)).isEqualTo(expected.answer());
      assertThat(expected.answer().describe()).isEqualTo("5 events, 2 keys, 3 windows, 3 sessions");
      assertThat(file.disorder()).isEqualTo(HOUR + 1);
    }
  }
}
