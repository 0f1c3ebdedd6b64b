package io.alderstate.flink;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.alderstate.Engine;
import io.alderstate.flink.testing.Backends;
import org.apache.flink.configuration.IllegalConfigurationException;
import org.apache.flink.util.InstantiationUtil;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class AlderStateBackendTest {
  @Test
  void callsItselfAlder() throws Exception {
    assertThat(Backends.named("alder").getName()).isEqualTo("alder");
  }

  @Test
  void unknownEngineIsRefusedWithTheChoices() {
    assertThatThrownBy(() -> Backends.alder("state.backend.alder.engine", "oak"))
        .isInstanceOf(IllegalConfigurationException.class)
        .hasMessageContainingAll("state.backend.alder.engine", "\"oak\"", "btree", "skiplist");
  }

  @Test
  void badEngineNameStaysText() {
    assertThatThrownBy(() -> Backends.alder("state.backend.alder.engine", "100%d"))
        .isInstanceOf(IllegalConfigurationException.class)
        .hasMessageContaining("\"100%d\"");
  }

  @ParameterizedTest
  @ValueSource(strings = {"state.backend.alder.max-bytes", "state.backend.alder.max-chain-length"})
  void limitOfZeroIsRefused(String key) {
    assertThatThrownBy(() -> Backends.alder(key, "0"))
        .isInstanceOf(IllegalConfigurationException.class)
        .hasMessageContainingAll(key, "above zero");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "relative", "file:///disk", "s3://bucket/spill"})
  void localDirectoryThatIsNoAbsolutePathIsRefused(String paths) {
    assertThatThrownBy(() -> Backends.alder("state.backend.alder.local-dirs", paths))
        .isInstanceOf(IllegalConfigurationException.class)
        .hasMessageContainingAll("state.backend.alder.local-dirs", "absolute paths");
  }

  @Test
  void negativeCacheIsRefused() {
    assertThatThrownBy(() -> Backends.alder("state.backend.alder.cache-entries", "-1"))
        .isInstanceOf(IllegalConfigurationException.class)
        .hasMessageContainingAll("state.backend.alder.cache-entries", "0 for no cache");
  }

  @Test
  void misspeltSettingIsRefused() {
    assertThatThrownBy(() -> Backends.alder("state.backend.alder.max.bytes", "1g"))
        .isInstanceOf(IllegalConfigurationException.class)
        .hasMessageContainingAll("state.backend.alder.max.bytes", "state.backend.alder.max-bytes");
  }

  @Test
  void settingsSurviveSerializationAndFurtherConfiguration() throws Exception {
    AlderStateBackend backend =
        InstantiationUtil.clone(Backends.alder(Engine.SKIPLIST, false))
            .configure(Backends.config("state.backend.alder.max-bytes", "1kb"), null);
    assertThat(backend.toString()).contains("skiplist", "incremental=false", "maxBytes=1024");
  }
}
