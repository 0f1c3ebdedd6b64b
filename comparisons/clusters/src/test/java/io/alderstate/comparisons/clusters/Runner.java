package io.alderstate.comparisons.clusters;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.alderstate.comparisons.cli.Main;
import io.alderstate.comparisons.launch.Jvm;
import io.alderstate.comparisons.launch.Scratch;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** One run of the command line, in a JVM and with a temporary directory of its own. */
final class Runner implements AutoCloseable {
  static final Duration PATIENCE = Duration.ofMinutes(5);

  /** The tests check results, not speed, so their JVMs compile as little as they can. */
  static final List<String> MODEST = List.of("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC");

  private final Scratch scratch = new Scratch();
  private final Path temp = Files.createDirectory(scratch.path().resolve("temp"));
  private final Path output = scratch.path().resolve("output");

  /** Not in the scratch directory, which a comparison refuses as the place for a report. */
  private final Path json = Files.createTempFile("report", ".json");

  private final Process process;

  /** Starts the command; {@code flags} are separated by spaces. */
  Runner(String flags, String... more) throws Exception {
    List<String> args = new ArrayList<>(List.of(flags.split(" ", -1)));
    args.addAll(List.of(more));
    args.addAll(List.of("--rounds=1", "--memory=512m", "--json=" + json));
    MODEST.forEach(arg -> args.add("--jvm-arg=" + arg));
    List<String> jvmArgs = new ArrayList<>(MODEST);
    jvmArgs.add("-Djava.io.tmpdir=" + temp);
    process =
        module("cli")
            .command(jvmArgs, Main.class.getName(), args)
            .redirectErrorStream(true)
            .redirectOutput(output.toFile())
            .start();
  }

  /** Builds all modules first, so that no two tests build at once. */
  static synchronized Jvm module(String name) throws Exception {
    for (String module : List.of("cli", "kafka", "flink")) {
      Jvm.ofModule(module);
    }
    return Jvm.ofModule(name);
  }

  /** Runs a command that must fail, and returns what it has told the user. */
  static String refusal(String flags, String... more) throws Exception {
    try (Runner runner = new Runner(flags, more)) {
      assertThat(runner.exitCode()).as(runner.output()).isEqualTo(1);
      assertThat(runner.temporaryFiles()).isEmpty();
      assertThat(runner.output()).doesNotContain("\tat ");
      return runner.output();
    }
  }

  /** Returns a socket that holds a port of 127.0.0.1 and does not listen on it. */
  static Socket deafPort() throws IOException {
    Socket socket = new Socket();
    socket.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
    return socket;
  }

  /** Waits for success, which means that every result was right, and returns the report. */
  JsonNode report() throws Exception {
    assertThat(exitCode()).as(output()).isZero();
    assertThat(temporaryFiles()).isEmpty();
    return new ObjectMapper().readTree(json.toFile());
  }

  static List<String> figures(JsonNode report) {
    return report.get("figures").valueStream().map(figure -> figure.get("name").asText()).toList();
  }

  /** Waits for something that must happen while the command runs. */
  void awaitWhileRunning(Callable<Boolean> condition) throws IOException {
    await().atMost(PATIENCE).ignoreExceptions().until(() -> !process.isAlive() || condition.call());
    assertThat(process.isAlive()).as(output()).isTrue();
  }

  /** Signals every process, as a terminal does on Ctrl-C, and waits for the command alone. */
  void interrupt() throws Exception {
    process.descendants().forEach(ProcessHandle::destroy);
    process.toHandle().destroy();
    assertThat(exitCode()).as(output()).isEqualTo(143);
    assertThat(output()).doesNotContain("FAILED", "Could not");
    assertThat(temporaryFiles()).isEmpty();
  }

  /** Sends SIGKILL to the command alone. */
  void kill() {
    process.destroyForcibly().onExit().join();
  }

  List<Path> temporaryFiles() throws IOException {
    try (Stream<Path> files = Files.walk(temp)) {
      return files.skip(1).toList();
    }
  }

  String output() throws IOException {
    return Files.readString(output);
  }

  private int exitCode() throws Exception {
    assertThat(process.waitFor(PATIENCE.toSeconds(), TimeUnit.SECONDS)).as(output()).isTrue();
    return process.exitValue();
  }

  @Override
  public void close() throws IOException {
    kill();
    scratch.close();
    Files.deleteIfExists(json);
  }
}
