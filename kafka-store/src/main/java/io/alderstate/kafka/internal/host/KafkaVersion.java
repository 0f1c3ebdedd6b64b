package io.alderstate.kafka.internal.host;

import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import java.util.Properties;
import java.util.regex.Pattern;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.errors.StreamsException;
import org.apache.kafka.streams.processor.StateStore;
import org.apache.kafka.streams.query.QueryConfig;
import org.jspecify.annotations.Nullable;

/**
 * The version of Kafka Streams on the class path, and its features. Each is probed for itself,
 * because patch releases take over single features: 4.3.2 has one of the three that 4.4 added.
 */
public final class KafkaVersion {
  static final String TRANSACTIONAL_STORES = "enable.transactional.statestores";

  private static final Pattern APACHE = Pattern.compile("4\\.[34]\\..*");

  /** Confluent Platform 8.x carries Kafka 4.x. */
  private static final Pattern CONFLUENT = Pattern.compile("8\\.[34]\\..*-(ccs|ce)");

  private static final @Nullable String VERSION = read();
  private static final boolean HAS_STORE_API =
      has("org.apache.kafka.streams.DslStoreFormat")
          && has("org.apache.kafka.streams.state.HeadersBytesStore")
          && has("org.apache.kafka.streams.state.HeadersBytesStoreSupplier")
          && has("org.apache.kafka.streams.state.internals.LegacyCheckpointingStateStore")
          && has(StateStore.class, "commit")
          && has(StateStore.class, "committedOffset")
          && has(StateStore.class, "managesOffsets");
  private static final boolean ASKS_FOR_RETENTION =
      has("org.apache.kafka.streams.state.internals.WithRetentionPeriod");
  private static final boolean HAS_QUERY_ISOLATION = has(QueryConfig.class, "getIsolationLevel");
  private static final boolean HAS_TRANSACTIONAL_STORES =
      StreamsConfig.configDef().names().contains(TRANSACTIONAL_STORES);

  private KafkaVersion() {}

  /** Throws, naming the supported versions, unless this is one of them. */
  public static void requireSupported() {
    requireSupported(VERSION, HAS_STORE_API);
  }

  /** A repackaged jar may have lost its version; it is then judged by its classes. */
  static void requireSupported(@Nullable String version, boolean hasStoreApi) {
    boolean supported =
        version == null
            ? hasStoreApi
            : APACHE.matcher(version).matches() || CONFLUENT.matcher(version).matches();
    if (!supported) {
      throw new StreamsException(
          "Alder supports Kafka Streams 4.3 and 4.4, but the class path has %s. Depend on a supported version of org.apache.kafka:kafka-streams."
              .formatted(version == null ? "an older one" : version));
    }
  }

  /** Returns true if a restore can seek past expired records: {@link ReportsRetention}. */
  public static boolean asksForRetention() {
    return ASKS_FOR_RETENTION;
  }

  static boolean hasTransactionalStores() {
    return HAS_TRANSACTIONAL_STORES;
  }

  public static IsolationLevel isolationLevel(QueryConfig config) {
    return HAS_QUERY_ISOLATION ? config.getIsolationLevel() : IsolationLevel.READ_UNCOMMITTED;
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

  private static boolean has(Class<?> type, String method) {
    return Arrays.stream(type.getMethods()).anyMatch(found -> found.getName().equals(method));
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
