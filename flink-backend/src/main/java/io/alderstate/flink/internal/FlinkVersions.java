package io.alderstate.flink.internal;

import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.flink.configuration.IllegalConfigurationException;
import org.apache.flink.runtime.util.EnvironmentInformation;

/** The Flink releases whose backend interfaces this jar is tested against. */
public final class FlinkVersions {
  private static final List<String> SUPPORTED = List.of("2.1", "2.2", "2.3");
  private static final Pattern RELEASE = Pattern.compile("\\d+\\.\\d+");

  private FlinkVersions() {}

  /** Throws unless the Flink on the class path is supported. */
  public static void checkRunning() {
    check(EnvironmentInformation.getVersion());
  }

  /** A build that does not know its version, as after some repackaging, is let through. */
  static void check(String version) {
    Matcher release = RELEASE.matcher(version);
    if (release.lookingAt() && !SUPPORTED.contains(release.group())) {
      throw new IllegalConfigurationException(
          "This release of Alder supports Flink "
              + String.join(", ", SUPPORTED)
              + ", but this is Flink "
              + version
              + ". Run one of those, or set state.backend.type to another backend.");
    }
  }
}
