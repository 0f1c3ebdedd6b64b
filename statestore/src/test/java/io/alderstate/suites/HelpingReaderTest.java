package io.alderstate.suites;

import static io.alderstate.testing.Entries.bytes;
import static io.alderstate.testing.Entries.rows;
import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.Snapshot;
import io.alderstate.engine.CheckedMap;
import io.alderstate.testing.Stall;
import io.alderstate.testing.StallingLoader;
import io.alderstate.testing.Subject;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class HelpingReaderTest {
  @ParameterizedTest
  @MethodSource("io.alderstate.testing.Subject#all")
  void aLookupThatFinishesAStalledWriteDoesNotKeepItsCallersKey(Subject subject) {
    for (int step = 0; ; step++) {
      CheckedMap map = subject.newMap(StallingLoader.SHARED);
      map.put(bytes("01"), bytes("aa"));
      Snapshot snapshot = map.snapshot();
      try (Stall<Boolean> writer = Stall.atStep(step, () -> map.remove(bytes("01")))) {
        byte[] buffer = bytes("01");
        map.get(buffer);
        buffer[0] = 2;

        assertThat(writer.resume()).isTrue();
        assertThat(rows(snapshot)).containsExactly("01=aa");
        if (writer.point() == null) {
          return;
        }
      }
    }
  }
}
