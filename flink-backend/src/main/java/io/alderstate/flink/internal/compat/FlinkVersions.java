package io.alderstate.flink.internal.compat;

import java.util.HashSet;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.flink.configuration.IllegalConfigurationException;
import org.apache.flink.runtime.util.EnvironmentInformation;
import org.slf4j.LoggerFactory;

/**
 * Decides whether this jar can run on a release of Flink. A release is refused on its number only
 * if it is too old, or belongs to Alder's other jar. One that Alder does not know is judged by its
 * classes.
 */
public final class FlinkVersions {
  /** Derived, so that it holds in a jar whose packages have been relocated. */
  private static final String ALDER =
      FlinkVersions.class.getPackageName().replace("internal.compat", "");

  private static final Pattern NUMBER = Pattern.compile("(\\d{1,4})\\.(\\d{1,3})");
  private static final int UNKNOWN = -1;

  private static final FlinkVersions RUNNING =
      new FlinkVersions(
          ThisJar.ARTIFACT,
          EnvironmentInformation.getVersion(),
          FlinkVersions.class.getClassLoader(),
          LoggerFactory.getLogger(FlinkVersions.class)::warn);

  private final Artifact jar;
  private final String version;
  private final ClassLoader classes;
  private final Consumer<String> warning;
  private final Set<String> checked = new HashSet<>();

  FlinkVersions(Artifact jar, String version, ClassLoader classes, Consumer<String> warning) {
    this.jar = jar;
    this.version = version;
    this.classes = classes;
    this.warning = warning;
  }

  /** Throws, naming what is missing, unless the backend can run on this Flink. */
  public static void requireBackend() {
    RUNNING.check("AlderStateBackend");
  }

  /** Does the same for parallel workers, whose needs must not stop a job that has none. */
  public static void requireWorkers() {
    RUNNING.check("ParallelKeyedProcess");
  }

  /** Takes a public class by its simple name, since it may not load on this Flink. */
  synchronized void check(String user) {
    int release = release();
    if (release != UNKNOWN) {
      refuseOnNumber(release);
    }
    if ((release != UNKNOWN && release <= jar.newest) || checked.contains(user)) {
      return;
    }
    Linkage linkage = Linkage.of(ALDER, user, classes);
    if (!linkage.missing().isEmpty()) {
      throw new IllegalConfigurationException(
          "Flink %s lacks what Alder's %s needs: %s. Use a newer Alder, or Flink %s."
              .formatted(version, user, String.join(", ", linkage.missing()), jar.tested));
    }
    if (checked.isEmpty()) {
      warning.accept(
          "Alder is untested on Flink %s, and runs because it found nothing missing. It is tested on %s."
              .formatted(version, jar.tested));
    }
    checked.add(user);
    if (!linkage.unimplemented().isEmpty()) {
      // Flink adds methods that only some jobs call, so these refuse nothing yet.
      warning.accept(
          "Alder does not implement these methods of Flink, and a call to one fails: "
              + String.join(", ", linkage.unimplemented()));
    }
  }

  private void refuseOnNumber(int release) {
    Artifact right = Artifact.of(release);
    if (release < right.oldest) {
      throw new IllegalConfigurationException(
          "Alder supports Flink %s and %s, but this is Flink %s. Run one of those, or set state.backend.type to another backend."
              .formatted(Artifact.FLINK_1_20.tested, Artifact.FLINK_2.tested, version));
    }
    if (right != jar) {
      throw new IllegalConfigurationException(
          "%s is for Flink %s, but this is Flink %s. Replace it with %s."
              .formatted(jar.id, jar.tested, version, right.id));
    }
  }

  /** A repackaged Flink may have lost its version. */
  private int release() {
    Matcher number = NUMBER.matcher(version);
    return number.lookingAt()
        ? 1_000 * Integer.parseInt(number.group(1)) + Integer.parseInt(number.group(2))
        : UNKNOWN;
  }
}
