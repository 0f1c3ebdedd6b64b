package io.alderstate.comparisons.input;

import static java.util.Comparator.comparingInt;
import static java.util.Objects.requireNonNull;

import io.alderstate.comparisons.launch.ComparisonException;
import java.io.FileInputStream;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.FileSystemException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Properties;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.config.ConfigDef;
import org.apache.kafka.common.errors.AuthenticationException;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.SslAuthenticationException;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;

/**
 * A consumer that can change nothing on the user's cluster, and what to say when it fails.
 *
 * <p>Kafka's errors quote settings, and pieces of a JAAS line that does not parse. No filter knows
 * which piece is a password, so none of Kafka's text is passed on, and its log has no appender.
 */
final class SourceClient {
  /** Kafka's own default, a minute, is long to wait for word of a mistyped address. */
  private static final String TIMEOUT_MILLIS = "15000";

  private final TopicOptions options;
  private final Properties settings = new Properties();

  SourceClient(TopicOptions options) {
    this.options = options;
    if (options.config != null) {
      try (InputStream in = new FileInputStream(options.config.toFile())) {
        settings.load(in);
      } catch (IOException unreadable) {
        throw new ComparisonException(
            "Cannot read the file of --source-config. Give the path of a client's properties file.");
      } catch (IllegalArgumentException malformed) {
        throw new ComparisonException(
            "The file of --source-config has a broken \\u escape. Write a backslash as two.");
      }
    }
    // The file may be an application's own. Its group stays untouched, and its plug-ins may write.
    settings
        .keySet()
        .removeIf(
            key ->
                key.toString()
                    .matches(
                        "group\\..*|interceptor\\.classes|metric\\.reporters|(key|value)\\.deserializer"));
    settings.put(ConsumerConfig.BOOTSTRAP_SERVERS_CONFIG, requireNonNull(options.servers));
    settings.put(ConsumerConfig.ENABLE_AUTO_COMMIT_CONFIG, "false");
    settings.put(ConsumerConfig.ALLOW_AUTO_CREATE_TOPICS_CONFIG, "false");
    settings.put(ConsumerConfig.ENABLE_METRICS_PUSH_CONFIG, "false");
    settings.put(ConsumerConfig.ISOLATION_LEVEL_CONFIG, "read_committed");
    settings.put(ConsumerConfig.AUTO_OFFSET_RESET_CONFIG, "earliest");
    settings.putIfAbsent(ConsumerConfig.DEFAULT_API_TIMEOUT_MS_CONFIG, TIMEOUT_MILLIS);
    // A fetch for partitions that have nothing new would hold up the next one for the others.
    settings.put(ConsumerConfig.FETCH_MAX_WAIT_MS_CONFIG, "10");
  }

  Consumer<byte[], byte[]> open() {
    return new KafkaConsumer<>(settings, new ByteArrayDeserializer(), new ByteArrayDeserializer());
  }

  /** How long the brokers may keep silent. */
  Duration timeout() {
    String key = ConsumerConfig.DEFAULT_API_TIMEOUT_MS_CONFIG;
    return Duration.ofMillis(
        (Integer) ConfigDef.parseType(key, settings.get(key), ConfigDef.Type.INT));
  }

  /** Returns the error for the user. It has no cause, which a stack trace would print. */
  ComparisonException explain(RuntimeException failure) {
    List<Throwable> chain = new ArrayList<>();
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      chain.add(cause);
    }
    return new ComparisonException("Cannot read " + options.describe() + ". " + advice(chain));
  }

  private String advice(List<Throwable> chain) {
    if (has(chain, SslAuthenticationException.class)) {
      return "The TLS handshake failed. Check the trust store and the key store in --source-config, and that the brokers' certificates have their names.";
    }
    if (has(chain, AuthenticationException.class)) {
      return "The brokers refused the login. Check sasl.mechanism, and the name and password of sasl.jaas.config, in --source-config.";
    }
    if (has(chain, AuthorizationException.class)) {
      return "The brokers deny access. Grant this user Read on the topic; nothing else is needed.";
    }
    if (has(chain, TimeoutException.class)) {
      // A client that cannot begin its login only tries again, so that too ends here.
      return "No broker answers. Check --source-servers, and that this machine can reach the brokers' advertised.listeners. "
          + (options.config == null
              ? "For TLS or SASL, give the client's properties with --source-config."
              : "In --source-config, check security.protocol, and that sasl.mechanism fits the login module.");
    }
    if (has(chain, FileSystemException.class) || has(chain, FileNotFoundException.class)) {
      return "A key store or another file that --source-config names cannot be read.";
    }
    String text = chain.toString();
    if (text.contains(ConsumerConfig.BOOTSTRAP_SERVERS_CONFIG)) {
      return "No address in --source-servers has a known host and a valid port.";
    }
    if (text.toLowerCase(Locale.ROOT).matches("(?s).*(jaas|login ?module).*")) {
      return "sasl.jaas.config in --source-config is missing or malformed. It names a login module that Kafka has, quotes its values, and ends in a semicolon.";
    }
    return Stream.concat(
            ConsumerConfig.configNames().stream().filter(text::contains),
            Stream.of("ssl.keystore and ssl.truststore")
                .filter(any -> text.contains("SSL keystore")))
        .max(comparingInt(String::length))
        .map(key -> "Kafka's client cannot use the value of " + key + " in --source-config.")
        .orElse(
            "Kafka's client failed with "
                + chain.get(chain.size() - 1).getClass().getName()
                + ". Its text is left out, since it may quote a secret; kafka-console-consumer.sh shows it.");
  }

  private static boolean has(List<Throwable> chain, Class<? extends Throwable> type) {
    return chain.stream().anyMatch(type::isInstance);
  }
}
