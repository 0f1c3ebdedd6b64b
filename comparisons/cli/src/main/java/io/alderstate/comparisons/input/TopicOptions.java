package io.alderstate.comparisons.input;

import io.alderstate.comparisons.launch.ComparisonException;
import io.alderstate.comparisons.launch.NamedFiles;
import java.nio.file.Path;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that say which topic to read, and where. */
public final class TopicOptions {
  private static final Pattern SERVER =
      Pattern.compile("\\s*(\\w+://)?([\\w.-]+|\\[[\\p{XDigit}:.]+\\]):[1-9]\\d{0,4}\\s*");

  @Option(
      names = "--topic",
      paramLabel = "NAME",
      description = "Take the key and the timestamp of each record of this topic.")
  @Nullable String name;

  @Option(
      names = "--source-servers",
      paramLabel = "HOST:PORT",
      description = "The brokers that have the topic. Nothing is written to them.")
  @Nullable String servers;

  @Option(
      names = "--source-config",
      paramLabel = "FILE",
      description = "A client's properties for those brokers, as for TLS or SASL.")
  @Nullable Path config;

  /** Adds the properties to the command's files, so that no output overwrites them. */
  public void addFiles(NamedFiles files) {
    if (config != null) {
      files.input("--source-config", config);
    }
  }

  /** Returns whether a topic is named; refuses flags that do not fit together. */
  public boolean hasTopic() {
    if (name == null) {
      if (servers != null || config != null) {
        throw new ComparisonException(
            (servers != null ? "--source-servers" : "--source-config") + " needs --topic NAME.");
      }
      return false;
    }
    if (!name.matches("[\\w.-]{1,249}")) {
      throw new ComparisonException(
          "--topic takes one name, of letters, digits, dots, hyphens and underscores.");
    }
    if (servers == null) {
      throw new ComparisonException(
          "--topic needs --source-servers HOST:PORT, the brokers that have it.");
    }
    // The value is not repeated: someone may have put a password in it.
    if (!Stream.of(servers.split(",", -1)).allMatch(SERVER.asMatchPredicate())) {
      throw new ComparisonException("Write --source-servers as HOST:PORT, with commas between.");
    }
    return true;
  }

  /** The topic and its brokers, for a report or an error. */
  public String describe() {
    return "the topic " + name + " at " + servers;
  }
}
