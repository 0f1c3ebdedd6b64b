package io.alderstate.comparisons.bench;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Arrays;
import org.junit.jupiter.api.Test;

class PayloadTest {
  @Test
  void missingStaleForeignAndShortValuesFailTheCheck() {
    Payload payload = new Payload(20);
    payload.check(payload.value(7, 1), 7, 1);
    for (byte[] wrong :
        Arrays.asList(
            null, payload.value(7, 0), payload.value(8, 1), new Payload(19).value(7, 1))) {
      assertThatThrownBy(() -> payload.check(wrong, 7, 1)).hasMessageContaining("entry 7");
    }
  }
}
