package io.alderstate.kafka.internal.host;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.alderstate.kafka.AlderStores;
import java.time.Duration;
import java.util.stream.Stream;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.processor.StateStore;
import org.apache.kafka.streams.query.QueryConfig;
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
    String version = System.getProperty("kafka.under.test");
    assertThat(StreamsConfig.class.getProtectionDomain().getCodeSource().getLocation().getPath())
        .endsWith("kafka-streams-" + version + ".jar");
  }

  @Test
  void eachFeatureIsFoundInExactlyTheReleasesThatHaveIt() {
    String version = System.getProperty("kafka.under.test");

    assertThat(KafkaVersion.hasTransactionalStores()).isEqualTo(!version.startsWith("4.3"));
    assertThat(KafkaVersion.isolationLevel(new QueryConfig(false)))
        .isEqualTo(IsolationLevel.READ_UNCOMMITTED);
    assertThat(reportsRetention(AlderStores.sessionStore("s", Duration.ZERO).get()))
        .isEqualTo(!version.equals("4.3.0"));
  }

  private static boolean reportsRetention(StateStore store) {
    return Stream.of(store.getClass().getInterfaces())
        .anyMatch(type -> type.getSimpleName().equals("ReportsRetention"));
  }
}
