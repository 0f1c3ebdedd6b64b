package io.alderstate.flink.internal;

import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.apache.flink.configuration.IllegalConfigurationException;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FlinkVersionsTest {
  @ParameterizedTest
  @ValueSource(strings = {"1.20.1", "2.0.0", "2.4-SNAPSHOT", "2.10.0", "12.1.0"})
  void otherReleaseIsRefusedWithTheSupportedOnes(String version) {
    assertThatThrownBy(() -> FlinkVersions.check(version))
        .isInstanceOf(IllegalConfigurationException.class)
        .hasMessageContainingAll("2.1, 2.2, 2.3", version);
  }

  @ParameterizedTest
  @ValueSource(strings = {"2.1.0", "2.2.1-vendor-3", "2.3-SNAPSHOT", "<unknown>"})
  void supportedOrUnknownReleasePasses(String version) {
    assertThatCode(() -> FlinkVersions.check(version)).doesNotThrowAnyException();
  }
}
