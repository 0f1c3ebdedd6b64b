package io.alderstate.comparisons.job;

import io.alderstate.comparisons.launch.ComparisonException;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that point a comparison at running clusters, in place of its own. */
final class Clusters {
  private static final Pattern HOST_AND_PORT =
      Pattern.compile("(?:[\\w.-]+|\\[[\\p{XDigit}:.]+\\]):([1-9]\\d{0,4})");

  @Option(
      names = "--bootstrap-servers",
      paramLabel = "HOST:PORT",
      description = "Use this Kafka cluster, and start no broker.")
  private @Nullable String kafka;

  @Option(
      names = "--flink-rest",
      paramLabel = "HOST:PORT",
      description = "Submit the jobs to this Flink session cluster.")
  private @Nullable String flink;

  /** The addresses that were given, each as {@code HOST:PORT} or a list of those. */
  Map<Host, String> addresses() {
    Map<Host, String> addresses = new EnumMap<>(Host.class);
    if (kafka != null) {
      for (String broker : kafka.split(",", -1)) {
        require(broker.strip(), "--bootstrap-servers as HOST:PORT, with commas between", kafka);
      }
      addresses.put(Host.KAFKA, kafka);
    }
    if (flink != null) {
      String address = flink.replaceAll("^http://|/$", "");
      require(address, "--flink-rest as HOST:PORT or http://HOST:PORT", flink);
      if (address.contains("_")) {
        throw new ComparisonException(
            "Java's HTTP client cannot reach a host with _ in its name. Give --flink-rest the IP address.");
      }
      addresses.put(Host.FLINK, address);
    }
    return addresses;
  }

  static String flag(Host host) {
    return host == Host.KAFKA ? "--bootstrap-servers" : "--flink-rest";
  }

  /** What a reader of the report must know about these clusters. */
  void describe(List<Host> used, Map<String, String> described) {
    if (kafka != null && used.contains(Host.KAFKA)) {
      described.put("Kafka", "brokers at " + kafka + "; the application ran on this machine");
    }
    if (flink != null && used.contains(Host.FLINK)) {
      described.put(
          "Flink",
          "the cluster at "
              + flink
              + ", on its own machines, JVMs and memory; CPU, GC and memory were not measured");
    }
  }

  private static void require(String address, String form, String given) {
    Matcher parts = HOST_AND_PORT.matcher(address);
    if (!parts.matches() || Integer.parseInt(parts.group(1)) > 65_535) {
      throw new ComparisonException("Write " + form + ", not \"" + given + "\".");
    }
  }
}
