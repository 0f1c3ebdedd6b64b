package io.alderstate.kafka.broker;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.kafka.testing.Drivers;
import java.io.File;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.kafka.streams.KafkaStreams;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * One application and one state directory, in a new JVM on each release of Kafka. It runs {@code
 * mvn} to fetch them.
 */
@Tag("stress")
@ExtendWith(Broker.Shared.class)
class UpgradeTest {
  private static final Path RELEASES = Path.of("src/test/kafka-releases");

  @TempDir Path directory;

  @ParameterizedTest
  @ValueSource(strings = {Scenario.EXACTLY_ONCE, Scenario.AT_LEAST_ONCE})
  void anApplicationGoesFromRocksDbThroughEveryReleaseAndBack(String guarantee, Broker broker)
      throws Exception {
    List<String> releases = Files.readAllLines(RELEASES.resolve("versions.txt"));
    String oldest = releases.get(0);
    try (Scenario app = new Scenario(broker, directory, guarantee, 1)) {
      run(app, oldest, Drivers.ROCKSDB, Map.of());
      assertThat(run(app, oldest, Drivers.ALDER, Map.of())).isPositive();
      for (String release : releases.subList(1, releases.size())) {
        assertThat(run(app, release, Drivers.ALDER, Map.of())).as("replay on " + release).isZero();
      }

      // Kafka's way to roll back, which writes the offsets to a .checkpoint file.
      String newest = releases.get(releases.size() - 1);
      assertThat(run(app, newest, Drivers.ALDER, Map.of("upgrade.from", "3.9"))).isZero();
      assertThat(run(app, oldest, Drivers.ALDER, Map.of())).as("replay after rollback").isZero();
      // Alder needs no such preparation.
      assertThat(run(app, newest, Drivers.ALDER, Map.of())).isZero();
      assertThat(run(app, oldest, Drivers.ALDER, Map.of())).as("replay after rollback").isZero();

      assertThat(run(app, oldest, Drivers.ROCKSDB, Map.of())).isPositive();
      try (Instance last = app.start("b", Map.of("dsl.store.suppliers.class", Drivers.ROCKSDB))) {
        app.awaitExactJoin();
        assertThat(last.failure.get()).isNull();
      }
    }
  }

  /** Counts one more round in a new JVM. Returns the number of records that it replayed first. */
  private long run(Scenario app, String release, String suppliers, Map<String, String> more)
      throws Exception {
    Properties config = app.config("a", more);
    config.put("dsl.store.suppliers.class", suppliers);
    // A slow start of the JVM must not use up the time for opening and saving snapshots.
    config.put("producer.transaction.timeout.ms", "60000");
    Path settings = directory.resolve("app.properties");
    try (OutputStream out = Files.newOutputStream(settings)) {
      config.store(out, null);
    }
    Path report = directory.resolve("report");
    Path log = directory.resolve("app.log");
    Process process =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx256m",
                "-XX:TieredStopAtLevel=1",
                "-Dkafka.under.test=" + release,
                "-cp",
                classPath(release),
                Child.class.getName(),
                settings.toString(),
                report.toString())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    try {
      // After a restart, RocksDB would overwrite the join's duplicates of the same time.
      app.advanceTime();
      app.send(2);
      app.awaitExactCounts();
      process.getOutputStream().close();
      assertThat(process.waitFor(90, TimeUnit.SECONDS)).isTrue();
      assertThat(process.exitValue()).isZero();
    } finally {
      process.destroyForcibly().waitFor();
      System.out.print(Files.readString(log));
    }
    List<String> lines = Files.readAllLines(report);
    assertThat(lines.get(0)).endsWith("kafka-streams-" + release + ".jar");
    if (suppliers.equals(Drivers.ALDER)) {
      assertThat(Long.parseLong(lines.get(2))).as("join rows").isEqualTo(app.eventsSent());
    }
    return Long.parseLong(lines.get(1));
  }

  private static String classPath(String release) throws Exception {
    Path resolved = Path.of("target", "kafka-" + release + ".classpath").toAbsolutePath();
    if (Files.notExists(resolved)) {
      Process maven =
          new ProcessBuilder(
                  "mvn",
                  "-B",
                  "-q",
                  "-f",
                  RELEASES.resolve("class-path.xml").toString(),
                  "-Dkafka.release=" + release,
                  "-Dmdep.outputFile=" + resolved,
                  "dependency:build-classpath")
              .redirectErrorStream(true)
              .start();
      String output = new String(maven.getInputStream().readAllBytes(), UTF_8);
      assertThat(maven.waitFor()).as(output).isZero();
    }
    Stream<String> others =
        Stream.of(System.getProperty("java.class.path").split(File.pathSeparator, -1))
            .filter(entry -> !entry.matches(".*(org.apache.kafka|rocksdbjni).*"));
    return Stream.concat(Stream.of(Files.readString(resolved).strip()), others)
        .collect(Collectors.joining(File.pathSeparator));
  }

  /** Runs until its input ends, then reports Kafka's jar, its replay and the join's rows. */
  public static final class Child {
    private Child() {}

    public static void main(String[] args) throws Exception {
      Properties config = new Properties();
      try (InputStream in = Files.newInputStream(Path.of(args[0]))) {
        config.load(in);
      }
      try (Instance instance = CountingApp.start(config)) {
        System.in.transferTo(OutputStream.nullOutputStream());
        Files.writeString(
            Path.of(args[1]),
            "%s%n%d%n%d%n"
                .formatted(
                    KafkaStreams.class.getProtectionDomain().getCodeSource().getLocation(),
                    CountingApp.STORES.stream().mapToLong(instance::replayed).sum(),
                    instance.gauge(CountingApp.JOIN_STORE, "entries")));
      }
    }
  }
}
