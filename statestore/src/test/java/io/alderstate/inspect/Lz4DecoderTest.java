package io.alderstate.inspect;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatRuntimeException;

import java.util.HexFormat;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** {@link InspectTest} reads blocks that the hosts' library packed. These are the edges. */
class Lz4DecoderTest {
  private static String unpack(String hex) {
    byte[] block = HexFormat.of().parseHex(hex.replace(" ", ""));
    byte[] target = new byte[600];
    return new String(
        target, 0, new Lz4Decoder().decompress(block, 0, block.length, target), US_ASCII);
  }

  @Test
  void aCopyMayOverlapWhatItWrites() {
    assertThat(unpack("21 6162 0200 10 63")).isEqualTo("abababac");
  }

  @Test
  void lengthsGoOnInFurtherBytesAndDistancesHaveTwo() {
    assertThat(unpack("f0 00" + "61".repeat(15))).isEqualTo("a".repeat(15));
    assertThat(unpack("2f 6261 0100 ff01 00 1501 10 63"))
        .isEqualTo("b" + "a".repeat(1 + 275) + "baaa" + "c");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "20 61",
        "10 61 0000 00",
        "10 61 0200 00",
        "10 61 01",
        "1f 61 0100 ffffff00 00"
      })
  void aMalformedBlockThrows(String hex) {
    assertThatRuntimeException().isThrownBy(() -> unpack(hex));
  }
}
