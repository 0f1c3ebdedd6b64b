package io.alderstate.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Runs a class of the tests in a JVM of its own, to choose its heap and its collector. */
public final class ChildJvm {
  private ChildJvm() {}

  /** Returns the output, and fails unless the JVM exits normally. Spaces divide the options. */
  public static String run(Class<?> main, String options) throws IOException, InterruptedException {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(List.of(options.split(" ")));
    command.add("-XX:TieredStopAtLevel=1");
    for (String property : List.of("alder.stress", "alder.engine")) {
      if (System.getProperty(property) != null) {
        command.add("-D" + property + "=" + System.getProperty(property));
      }
    }
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), main.getName()));
    Process jvm = new ProcessBuilder(command).redirectErrorStream(true).start();
    try {
      String output = new String(jvm.getInputStream().readAllBytes(), UTF_8);
      assertThat(jvm.waitFor()).as(output).isZero();
      return output;
    } finally {
      jvm.destroyForcibly();
    }
  }
}
