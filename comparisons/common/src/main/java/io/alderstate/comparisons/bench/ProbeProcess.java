package io.alderstate.comparisons.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.alderstate.comparisons.launch.ComparisonException;
import io.alderstate.comparisons.launch.Jvm;
import io.alderstate.comparisons.launch.Scratch;
import io.alderstate.comparisons.report.Reading;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Runs a {@link Probe} in a JVM of its own, and deletes the temporary files that it leaves. */
public final class ProbeProcess {
  private static final ObjectMapper JSON = new ObjectMapper();

  private ProbeProcess() {}

  /** Takes the probe's class, the cell as JSON, and the file to write the readings to. */
  public static void main(String[] args) {
    try {
      Probe probe = Class.forName(args[0]).asSubclass(Probe.class).getConstructor().newInstance();
      JSON.writeValue(new File(args[2]), probe.measure(JSON.readValue(args[1], Cell.class)));
      System.exit(0);
    } catch (Throwable failure) {
      failure.printStackTrace();
      System.exit(1);
    }
  }

  static List<Reading> measure(Class<?> probe, Cell cell, List<String> jvmArgs)
      throws IOException, InterruptedException {
    try (Scratch scratch = new Scratch()) {
      Path result = scratch.path().resolve("readings.json");
      Path log = scratch.path().resolve("log");
      List<String> options = new ArrayList<>(List.of("-Djava.io.tmpdir=" + scratch.path()));
      options.addAll(jvmArgs);
      List<String> args =
          List.of(probe.getName(), JSON.writeValueAsString(cell), result.toString());
      ProcessBuilder command = Jvm.current().command(options, ProbeProcess.class.getName(), args);
      if (command.redirectErrorStream(true).redirectOutput(log.toFile()).start().waitFor() != 0) {
        throw new ComparisonException(
            cell.label()
                + " failed on "
                + cell.peer()
                + ":\n"
                + new String(Files.readAllBytes(log), UTF_8));
      }
      return List.of(JSON.readValue(result.toFile(), Reading[].class));
    }
  }
}
