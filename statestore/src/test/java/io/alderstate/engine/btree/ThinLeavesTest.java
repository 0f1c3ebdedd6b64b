package io.alderstate.engine.btree;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A leaf merges when it becomes thin, whichever limit it had split at and whatever thins it. */
class ThinLeavesTest {
  private static final int KEYS = 4000;

  private final BTreeMap map = new BTreeMap();

  @AfterEach
  void structureIsSound() {
    map.checkStructure();
  }

  @ParameterizedTest
  @CsvSource({"8, 9", "100, 3", "200, 3", "2000, 2"})
  void afterRemovals(int keyLength, double fewestEntriesALeaf) {
    putAll(keyLength, 8);
    for (int i = 0; i < KEYS; i++) {
      if (i % 10 != 0) {
        map.remove(key(keyLength, i * 1237 % KEYS));
      }
    }

    assertThat(entriesALeaf()).isGreaterThanOrEqualTo(fewestEntriesALeaf);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 128})
  void afterValuesShrinkOrBecomeExternal(int valueLength) {
    putAll(8, 127);
    assertThat(entriesALeaf()).isLessThan(8);

    putAll(8, valueLength);

    assertThat(entriesALeaf()).isGreaterThan(8);
  }

  @Test
  void butNotTheNewLastLeafOfRisingKeys() {
    for (int i = 0; i < KEYS; i++) {
      map.put(key(8, i), new byte[8]);
      map.put(key(8, i), new byte[4]);
    }

    assertThat(entriesALeaf()).isGreaterThan(31);
  }

  private void putAll(int keyLength, int valueLength) {
    for (int i = 0; i < KEYS; i++) {
      map.put(key(keyLength, i * 1237 % KEYS), new byte[valueLength]);
    }
  }

  private static byte[] key(int length, int number) {
    return ByteBuffer.allocate(length).putInt(length - Integer.BYTES, number).array();
  }

  private double entriesALeaf() {
    return (double) map.size() / leaves(Tree.top(map.anchor()));
  }

  private static int leaves(Object node) {
    return node instanceof Inner inner
        ? IntStream.range(0, inner.width()).map(i -> leaves(inner.child(i, inner.generation))).sum()
        : 1;
  }
}
