package io.alderstate.kafka.internal.host;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class KafkaVersionTest {

  @ParameterizedTest
  @ValueSource(strings = {"3.9.1", "4.2.0", "4.30.0", "4.5.0", "5.0.0", "8.2.0-ccs"})
  void anUnsupportedVersionFailsAndNamesTheSupportedOnes(String version) {
    assertThatThrownBy(() -> KafkaVersion.requireSupported(version, true))
        .hasMessageContainingAll("4.3 and 4.4", version);
  }

  @Test
  void aJarWithoutAVersionIsJudgedByItsClasses() {
    KafkaVersion.requireSupported(null, true);
    assertThatThrownBy(() -> KafkaVersion.requireSupported(null, false))
        .hasMessageContaining("4.3 and 4.4");
  }

  @Test
  void theTestsRunOnTheVersionThatTheBuildAsksFor() {
    KafkaVersion.requireSupported();
    assertThat(KafkaVersion.isAtLeast44())
        .isEqualTo(!System.getProperty("kafka.under.test", "").startsWith("4.3"));
  }
}
