package io.alderstate.engine;

import static io.alderstate.testing.Entries.bytes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.alderstate.Direction;
import io.alderstate.Engine;
import io.alderstate.KeyRange;
import io.alderstate.OrderedMap;
import io.alderstate.testing.Entries;
import io.alderstate.testing.Stall;
import java.util.ArrayList;
import java.util.List;
import java.util.logging.Logger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** How a tree that does not rebalance copes with keys that arrive in order. */
public abstract class ExternalTreeContract extends LockFreeIndexContract {
  private final Engine engine;
  private final Logger logger = Logger.getLogger(DepthWarning.class.getName());
  private final List<String> warnings = new ArrayList<>();

  protected ExternalTreeContract(Engine engine, Class<?> type) {
    super(type);
    this.engine = engine;
  }

  @BeforeEach
  final void captureWarnings() {
    logger.setFilter(
        entry -> {
          warnings.add(entry.getLevel() + " " + entry.getMessage());
          return false;
        });
  }

  @AfterEach
  final void stopCapturing() {
    logger.setFilter(null);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  final void aDegenerateTreeWarnsOnceAndNeedsNoDeepStack(boolean rising) throws Exception {
    int size = 6000;
    CheckedMap map = (CheckedMap) engine.newMap();

    onSmallStack(
        () -> {
          for (int i = 0; i < size; i++) {
            map.put(bytes(rising ? i : size - 1 - i), bytes(i));
          }
          map.checkStructure();
          byte[] deepest = bytes(rising ? size - 1 : 0);
          assertThat(map.get(deepest)).isEqualTo(bytes(size - 1));
          assertThat(map.remove(deepest)).isTrue();
          assertThat(Entries.rows(map)).hasSize(size - 1).isSorted();
          assertThat(Entries.rows(map.cursor(KeyRange.all(), Direction.DESCENDING)))
              .hasSize(size - 1);
        });

    assertThat(warnings)
        .singleElement()
        .asString()
        .contains("WARNING", '"' + engine.toString() + '"', "\"btree\"");
  }

  @Test
  final void sortedInputLoadsWithoutDegenerating() {
    OrderedMap map = engine.newMap();

    map.load(Entries.numbers(0, 20_000));

    assertThat(map.size()).isEqualTo(20_000);
    assertThat(warnings).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  final void scansOfADegenerateTreeReadEachEdgeOnce(boolean rising) {
    int size = 200;
    SteppedIndex index =
        indexOf(IntStream.range(0, size).map(i -> rising ? i : size - i).toArray());

    assertThat(SteppedIndex.accesses(index::keys)).isBetween(size, 2 * size + 4);
    assertThat(SteppedIndex.accesses(index::keysDescending)).isBetween(size, 2 * size + 4);
  }

  @Test
  final void theStructuralCheckFindsAMarkThatWasLeft() {
    SteppedIndex index = indexOf(1, 2);
    Stall<String> delete = SteppedIndex.stallBefore(2, () -> index.remove(1));

    assertThatThrownBy(index.index::checkStructure).hasMessageContaining("stays flagged");

    delete.resume();
  }
}
