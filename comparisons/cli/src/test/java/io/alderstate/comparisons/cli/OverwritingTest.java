package io.alderstate.comparisons.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.comparisons.launch.Commands;
import io.alderstate.comparisons.launch.Jvm;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** No output overwrites an input or another output. In flags, {@code ~} is the test's directory. */
class OverwritingTest {
  private static final String EVENTS = "k,t\na,1\n";
  private static final String READ = "--dry-run --key=k --time=t ";

  private final StringWriter err = new StringWriter();
  @TempDir Path directory;
  private Path events;

  @BeforeEach
  void makeFilesAndLinks() throws IOException {
    events = Files.writeString(directory.resolve("events.csv"), EVENTS);
    Files.createLink(directory.resolve("hard"), events);
    Files.createDirectories(directory.resolve("sub/deep"));
    link("soft", "events.csv");
    link("here", ".");
    link("deep", "sub/deep");
    link("dangling", "new.json");
    link("chain", "here/dangling");
    link("loop", "loop");
    link("astray", "absent/new.json");
  }

  private void link(String name, String target) throws IOException {
    Files.createSymbolicLink(directory.resolve(name), Path.of(target));
  }

  private String[] args(String flags) {
    return Stream.of(flags.split(" ", -1))
        .map(arg -> arg.replace("~", directory.toString()))
        .toArray(String[]::new);
  }

  private int run(String flags) throws IOException {
    return Main.commandLine()
        .setOut(new PrintWriter(new StringWriter()))
        .setErr(new PrintWriter(err, true))
        .execute(args(flags));
  }

  /**
   * The command in a JVM of its own, which has the test's directory as its working and temporary
   * one.
   */
  private ProcessBuilder process(String flags) {
    List<String> options = List.of("-XX:TieredStopAtLevel=1", "-Djava.io.tmpdir=" + directory);
    return Jvm.current()
        .command(options, Main.class.getName(), List.of(args(flags)))
        .directory(directory.toFile());
  }

  private static String refusal(ProcessBuilder command) throws Exception {
    Process process = command.start();
    String message = String.join("\n", process.errorReader().lines().toList());
    assertThat(process.waitFor()).as(message).isOne();
    return message;
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "--input=~/events.csv --json=~/events.csv",
        "--input=~/events.csv --html=~/events.csv",
        "--input=~/events.csv --json=~/soft",
        "--input=~/soft --json=~/events.csv",
        "--input=~/events.csv --html=~/hard",
        "--input=~/events.csv --json=~/here/sub/../events.csv",
        "--input=~/events.csv --jvm-arg=-Xlog:gc:file=~/soft",
        "--input=~/events.csv --json=~/new.json --html=~/new.json",
        "--input=~/events.csv --json=~/new.json --html=~/chain",
        "--input=~/events.csv --json=~/sub/new.json --html=~/deep/../new.json",
        "--input=~/events.csv --json=~/new.json --jvm-arg=-XX:StartFlightRecording=filename=~/new.json",
        "--input=~/events.csv --json=~/new.json --set=ssl.keystore.location=~/new.json"
      })
  void twoNamesOfOneFileAreRefused(String flags) throws IOException {
    assertThat(run(READ + flags)).isOne();
    assertThat(err.toString()).contains("is the same file as");
    assertThat(events).hasContent(EVENTS);
    assertThat(directory.resolve("new.json")).doesNotExist();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "--json=~/new.json --html=~/new.html",
        "--json=~/new.json --html=~/deep/../new.json",
        "--json=~/dangling",
        "--json=/dev/null --html=/dev/null",
        "--jvm-arg=-Xlog:gc:file=~/gc.log --jvm-arg=-Xlog:safepoint:file=~/gc.log"
      })
  void distinctFilesAndDevicesAreTaken(String flags) throws IOException {
    assertThat(run(READ + "--input=~/events.csv " + flags)).as(err.toString()).isZero();
  }

  @ParameterizedTest
  @ValueSource(strings = {"loop", "astray"})
  void linkToNowhereIsRefusedBeforeMeasuring(String link) throws IOException {
    assertThat(run("--dry-run --keys=1 --json=~/" + link)).isOne();
    assertThat(err.toString()).contains("cannot write");
  }

  @Test
  void relativePathIsTheSameFileAsTheAbsoluteOne() throws Exception {
    assertThat(refusal(process(READ + "--input=~/events.csv --json=./events.csv")))
        .contains("--json ./events.csv is the same file as --input");
  }

  @Test
  void redirectedStreamsCountAsFiles() throws Exception {
    assertThat(
            refusal(
                process(READ + "--input=/dev/stdin --json=hard").redirectInput(events.toFile())))
        .contains("is the same file as --input /dev/stdin");
    assertThat(
            refusal(
                process(READ + "--input=soft").redirectOutput(Redirect.appendTo(events.toFile()))))
        .contains("is the same file as standard output");
    assertThat(
            refusal(
                process("--dry-run --keys=1 --json=out")
                    .redirectOutput(directory.resolve("out").toFile())))
        .contains("is the same file as standard output");
    assertThat(events).hasContent(EVENTS);
  }

  @ParameterizedTest
  @ValueSource(strings = {"--input=left/kept.csv", "--input=events.csv --json=left/new.json"})
  void fileInTheDirectoryOfAKilledRunIsRefusedAndKept(String flags) throws Exception {
    Path left = Files.createDirectory(directory.resolve("alder-comparison-1"));
    Files.createFile(left.resolve("lock"));
    Path kept = Files.copy(events, left.resolve("kept.csv"));
    link("left", left.toString());

    assertThat(refusal(process(READ + flags))).contains("directory that comparisons delete");
    assertThat(kept).hasContent(EVENTS);
  }

  @Test
  void reportsOfTwoHostsCannotShareAFile() throws IOException {
    link("flink-r.json", "kafka-r.json");
    int exit =
        Commands.of(new Parallel())
            .setErr(new PrintWriter(err, true))
            .execute(args("--only=nothing --json=~/r.json"));

    assertThat(exit).isOne();
    assertThat(err.toString()).contains("flink-r.json is the same file as", "kafka-r.json");
  }
}
