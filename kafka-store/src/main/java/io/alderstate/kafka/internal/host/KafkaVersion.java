package io.alderstate.kafka.internal.host;

import java.io.IOException;
import java.io.InputStream;
import java.util.Properties;
import java.util.regex.Pattern;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.errors.StreamsException;
import org.apache.kafka.streams.query.QueryConfig;
import org.jspecify.annotations.Nullable;

/** The version of Kafka Streams on the class path. */
public final class KafkaVersion {
  private static final Pattern APACHE = Pattern.compile("4\\.[34]\\..*");

  /** Confluent Platform 8.x carries Kafka 4.x. */
  private static final Pattern CONFLUENT = Pattern.compile("8\\.[34]\\..*-(ccs|ce)");

  private static final @Nullable String VERSION = read();
  private static final boolean AT_LEAST_4_3 = has("org.apache.kafka.streams.DslStoreFormat");
  private static final boolean AT_LEAST_4_4 =
      has("org.apache.kafka.streams.state.internals.WithRetentionPeriod");

  private KafkaVersion() {}

  /** Throws, naming the supported versions, unless this is one of them. */
  public static void requireSupported() {
    requireSupported(VERSION, AT_LEAST_4_3);
  }

  /** A repackaged jar may have lost its version; it is then judged by its classes. */
  static void requireSupported(@Nullable String version, boolean hasClassesOf43) {
    boolean supported =
        version == null
            ? hasClassesOf43
            : APACHE.matcher(version).matches() || CONFLUENT.matcher(version).matches();
    if (!supported) {
      throw new StreamsException(
          "Alder supports Kafka Streams 4.3 and 4.4, but the class path has %s. Depend on a supported version of org.apache.kafka:kafka-streams."
              .formatted(version == null ? "an older one" : version));
    }
  }

  /** Returns true if stores can be transactional and can report their retention. */
  public static boolean isAtLeast44() {
    return AT_LEAST_4_4;
  }

  public static IsolationLevel isolationLevel(QueryConfig config) {
    return AT_LEAST_4_4 ? config.getIsolationLevel() : IsolationLevel.READ_UNCOMMITTED;
  }

  private static @Nullable String read() {
    try (InputStream in =
        StreamsConfig.class.getResourceAsStream("/kafka/kafka-streams-version.properties")) {
      Properties properties = new Properties();
      if (in != null) {
        properties.load(in);
      }
      return properties.getProperty("version");
    } catch (IOException e) {
      return null;
    }
  }

  private static boolean has(String className) {
    try {
      Class.forName(className, false, StreamsConfig.class.getClassLoader());
      return true;
    } catch (ClassNotFoundException e) {
      return false;
    }
  }
}
