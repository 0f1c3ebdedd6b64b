package io.alderstate.engine;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.Test;

class KeyHeadTest {
  @Test
  void aHeadIsEightBytesPaddedWithZeros() {
    Random random = new Random(1);
    for (int length = 0; length <= 20; length++) {
      byte[] key = new byte[length];
      random.nextBytes(key);
      ByteBuffer padded = ByteBuffer.wrap(Arrays.copyOf(key, length + Long.BYTES));
      for (int offset = 0; offset <= length; offset++) {
        assertThat(KeyHead.at(key, offset)).isEqualTo(padded.getLong(offset));
      }
    }
  }
}
