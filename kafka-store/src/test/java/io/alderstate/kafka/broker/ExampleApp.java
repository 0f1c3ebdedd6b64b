package io.alderstate.kafka.broker;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/** A process of an application that was built from {@code examples/}. */
final class ExampleApp implements AutoCloseable {
  private static final HttpClient HTTP = HttpClient.newHttpClient();

  private record Framework(
      String jar, String metricsPath, String portKey, String brokerKey, String streamsPrefix) {
    static final Framework SPRING_BOOT =
        new Framework(
            "target/click-counts-1.jar",
            "/actuator/prometheus",
            "server.port",
            "spring.kafka.bootstrap-servers",
            "spring.kafka.streams.properties.");
    static final Framework QUARKUS =
        new Framework(
            "target/quarkus-app/quarkus-run.jar",
            "/q/metrics",
            "quarkus.http.port",
            "kafka.bootstrap.servers",
            "kafka-streams.");
  }

  private final Process process;
  private final Path log;
  private final URI metrics;

  /** Starts the jar in {@code build}, with {@code settings} of Kafka Streams besides its own. */
  ExampleApp(Path build, String logName, Broker broker, Map<String, String> settings)
      throws IOException {
    Framework framework =
        build.getFileName().toString().startsWith("quarkus")
            ? Framework.QUARKUS
            : Framework.SPRING_BOOT;
    int port;
    try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      port = free.getLocalPort();
    }
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(List.of("-Xmx256m", "-XX:TieredStopAtLevel=1"));
    command.add("-D" + framework.portKey() + "=" + port);
    command.add("-D" + framework.brokerKey() + "=" + broker.address);
    settings.forEach(
        (key, value) -> command.add("-D" + framework.streamsPrefix() + key + "=" + value));
    command.addAll(List.of("-jar", framework.jar()));
    log = build.resolve(logName);
    metrics = URI.create("http://127.0.0.1:" + port + framework.metricsPath());
    process =
        new ProcessBuilder(command)
            .directory(build.toFile())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
  }

  void assertRunning() {
    assertThat(process.isAlive()).as("the process of %s runs", log).isTrue();
  }

  List<String> log() throws IOException {
    return Files.readAllLines(log);
  }

  /** Returns the lines that Micrometer serves to Prometheus. */
  List<String> scrape() throws Exception {
    HttpRequest request = HttpRequest.newBuilder(metrics).timeout(Duration.ofSeconds(30)).build();
    HttpResponse<String> response = HTTP.send(request, HttpResponse.BodyHandlers.ofString());
    assertThat(response.statusCode()).as("the status of a scrape; see %s", log).isEqualTo(200);
    return response.body().lines().toList();
  }

  /** Sends SIGTERM, on which the framework closes Kafka Streams. */
  void stop() throws InterruptedException {
    process.destroy();
    assertThat(process.waitFor(1, TimeUnit.MINUTES)).as("the process of %s ends", log).isTrue();
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}
