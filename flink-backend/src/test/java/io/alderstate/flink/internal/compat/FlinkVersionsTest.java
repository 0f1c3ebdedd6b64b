package io.alderstate.flink.internal.compat;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.flink.configuration.IllegalConfigurationException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class FlinkVersionsTest {
  private static final String BACKEND = "AlderStateBackend";
  private static final String WORKERS = "ParallelKeyedProcess";
  private static final ClassLoader REAL = FlinkVersionsTest.class.getClassLoader();

  private final List<String> warnings = new ArrayList<>();

  @ParameterizedTest
  @ValueSource(strings = {"1.9.3", "1.19.3", "2.0.0"})
  void olderReleaseIsRefusedWithTheSupportedOnes(String version) {
    for (Artifact jar : Artifact.values()) {
      assertThatThrownBy(() -> flink(jar, version, REAL).check(BACKEND))
          .isInstanceOf(IllegalConfigurationException.class)
          .hasMessageContainingAll("1.20 and 2.1 to 2.3", version);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "FLINK_2, 1.20.1, alder-flink-backend-1.20",
    "FLINK_1_20, 2.3.0, alder-flink-backend"
  })
  void wrongJarNamesTheRightOne(Artifact jar, String version, String right) {
    assertThatThrownBy(() -> flink(jar, version, REAL).check(BACKEND))
        .isInstanceOf(IllegalConfigurationException.class)
        .hasMessageEndingWith("this is Flink %s. Replace it with %s.", version, right);
  }

  @ParameterizedTest
  @CsvSource({
    "FLINK_1_20, 1.20.9",
    "FLINK_2, 2.1.0",
    "FLINK_2, 2.2.1-vendor-3",
    "FLINK_2, 2.3-SNAPSHOT"
  })
  void testedReleaseRunsWithoutAWarning(Artifact jar, String version) {
    flink(jar, version, REAL).check(BACKEND);
    assertThat(warnings).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"2.4-SNAPSHOT", "2.10.0", "12.1.0", "<unknown>"})
  void otherReleaseThatHasEverythingRunsWithOneWarning(String version) {
    FlinkVersions flink = flink(Artifact.FLINK_2, version, REAL);
    flink.check(BACKEND);
    flink.check(WORKERS);
    flink.check(BACKEND);
    assertThat(warnings).singleElement().asString().contains("untested on Flink " + version);
  }

  @ParameterizedTest
  @CsvSource({
    // A class, a method, and a protected field that Alder inherits.
    "SavepointResources, SavepointResources, SavepointResources",
    "KeyGroupRange, getStartKeyGroup, KeyGroupRange.getStartKeyGroup",
    "AbstractKeyedStateBackend, cancelStreamRegistry, .cancelStreamRegistry"
  })
  void newerReleaseIsRefusedWithWhatItLacks(String type, String name, String expected) {
    FlinkVersions flink = flink(Artifact.FLINK_2, "2.4.0", new Renaming(type, name));
    assertThatThrownBy(() -> flink.check(BACKEND))
        .isInstanceOf(IllegalConfigurationException.class)
        .hasMessageContainingAll("Flink 2.4.0 lacks", expected, "2.1 to 2.3");
    assertThat(warnings).isEmpty();
  }

  @Test
  void whatOnlyWorkersNeedDoesNotStopTheBackend() {
    FlinkVersions flink =
        flink(Artifact.FLINK_2, "2.4.0", new Renaming("SimpleTimerService", "SimpleTimerService"));
    flink.check(BACKEND);
    assertThatThrownBy(() -> flink.check(WORKERS))
        .hasMessageContainingAll(WORKERS, "SimpleTimerService");
  }

  @Test
  void newAbstractMethodIsNamedInAWarning() {
    flink(Artifact.FLINK_2, "2.4.0", new Renaming("KeyedStateBackend", "getKeysAndNamespaces"))
        .check(BACKEND);
    assertThat(warnings).last().asString().endsWith("KeyedStateBackend.getKeysAndNamespaceX");
  }

  private FlinkVersions flink(Artifact jar, String version, ClassLoader classes) {
    return new FlinkVersions(jar, version, classes, warnings::add);
  }

  /** Loads Alder and Flink anew, with one class of Flink's, or one of its members, renamed. */
  private static final class Renaming extends ClassLoader {
    private final String type;
    private final String name;

    Renaming(String type, String name) {
      super(REAL);
      this.type = type;
      this.name = name;
    }

    @Override
    protected Class<?> loadClass(String className, boolean resolve) throws ClassNotFoundException {
      if (!className.startsWith("org.apache.flink.") && !className.startsWith("io.alderstate.")) {
        return super.loadClass(className, resolve);
      }
      Class<?> loaded = findLoadedClass(className);
      return loaded == null ? findClass(className) : loaded;
    }

    @Override
    protected Class<?> findClass(String className) throws ClassNotFoundException {
      boolean changed = className.endsWith("." + type);
      try (InputStream in = getResourceAsStream(className.replace('.', '/') + ".class")) {
        if (in == null || (changed && name.equals(type))) {
          throw new ClassNotFoundException(className);
        }
        String file = new String(in.readAllBytes(), ISO_8859_1);
        if (changed) {
          file = file.replace(name, name.substring(0, name.length() - 1) + "X");
        }
        return defineClass(className, file.getBytes(ISO_8859_1), 0, file.length());
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }
}
