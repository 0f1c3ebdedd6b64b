package io.alderstate.internal;

import static io.alderstate.testing.Entries.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.Engine;
import io.alderstate.OrderedMap;
import io.alderstate.testing.ChildJvm;
import io.alderstate.testing.Entries;
import java.util.Collections;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** Under G1, an array of more than half a region takes all of it, and is charged so beforehand. */
class LargeValueTest {
  private static final int UNDER_HALF = 520_000;
  private static final int OVER_HALF = 530_000;

  /** Room for the bytes of either value, but not for a region. */
  private static final long LIMIT = 900_000;

  @Test
  void everyCheckChargesTheWholeRegion() throws Exception {
    String output = ChildJvm.run(Writes.class, "-Xmx64m -XX:+UseG1GC -XX:G1HeapRegionSize=1m");

    assertThat(output.lines().filter(line -> line.contains(" -> ")))
        .containsExactlyElementsOf(
            Collections.nCopies(
                Engine.values().length,
                "put, key, batch, load, growth, overwrite -> refused refused refused refused refused fits"));
  }

  static final class Writes {
    private Writes() {}

    public static void main(String[] args) {
      byte[] key = bytes(1);
      byte[] large = new byte[OVER_HALF];
      for (Engine engine : Engine.values()) {
        OrderedMap map = engine.newMap();
        MemoryAccount account = new MemoryBudget().open(engine, map, LIMIT, s -> new Full());
        String put = outcome(() -> account.checkPut(key, key.length, OVER_HALF));
        String longKey = outcome(() -> account.checkPut(large, OVER_HALF, 0));
        String batch = outcome(() -> account.checkGrowth(1, OVER_HALF));
        String load =
            outcome(() -> account.load(Entries.cursor(Map.of(key, large).entrySet().iterator())));
        map.put(key, new byte[UNDER_HALF]);
        String growth = outcome(() -> account.checkPut(key, key.length, OVER_HALF));
        String overwrite = outcome(() -> account.checkPut(key, key.length, UNDER_HALF));
        System.out.println(
            "put, key, batch, load, growth, overwrite -> "
                + String.join(" ", put, longKey, batch, load, growth, overwrite));
      }
    }

    private static String outcome(Runnable check) {
      try {
        check.run();
        return "fits";
      } catch (Full expected) {
        return "refused";
      }
    }
  }

  private static final class Full extends RuntimeException {}
}
