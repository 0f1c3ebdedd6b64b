package io.alderstate.flink;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.alderstate.flink.testing.Backends;
import org.apache.flink.runtime.util.EnvironmentInformation;
import org.junit.jupiter.api.Test;

/** The profile {@code flink-versions} repeats this on each release of Flink that it names. */
class FlinkReleaseIT {
  private static final String RELEASE = System.getProperty("alder.flink");

  @Test
  void packagedJarStartsOnASupportedReleaseAndNamesThoseOnAnother() throws Exception {
    assertThat(EnvironmentInformation.getVersion()).isEqualTo(RELEASE);
    assertThat(AlderStateBackendFactory.class.getProtectionDomain().getCodeSource().getLocation())
        .asString()
        .endsWith("-bundle.jar");
    if (RELEASE.startsWith("2.0.")) {
      assertThatThrownBy(() -> Backends.named("alder"))
          .hasMessageContaining("supports Flink 1.20 and 2.1 to 2.3, but this is Flink " + RELEASE);
    } else {
      assertThat(Backends.named("alder").getName()).isEqualTo("alder");
    }
  }
}
