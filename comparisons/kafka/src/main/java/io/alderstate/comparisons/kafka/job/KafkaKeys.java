package io.alderstate.comparisons.kafka.job;

import static java.util.Objects.requireNonNull;

import io.alderstate.comparisons.launch.ComparisonException;
import io.alderstate.comparisons.trial.HostKeys;
import io.alderstate.comparisons.trial.Trial;
import io.alderstate.comparisons.trial.TrialProcess;
import io.alderstate.kafka.AlderStoreSuppliers;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.AdminClientConfig;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.storage.internals.log.LogConfig;
import org.apache.kafka.streams.StreamsConfig;
import org.jspecify.annotations.Nullable;

/** The keys that Kafka Streams, its clients and Alder's stores read. */
public final class KafkaKeys implements HostKeys {
  /** Kafka reads these without defining them. The broker itself refuses an unknown topic key. */
  private static final Pattern UNDEFINED =
      Pattern.compile(
          "(client\\.tag|topic|internal)\\..+|__.+|"
              + "([a-z.]+\\.)?(config\\.providers|metrics\\.(context|jmx))\\..+");

  /** Keys that name a plug-in, which gets all settings and may read any. */
  private static final Pattern PLUG_IN =
      Pattern.compile(".*(\\.class(es)?|\\.handler|metric\\.reporters|config\\.setter)");

  /** Deprecated keys, with the successors that win over them and that a comparison sets. */
  private static final Map<String, String> SUPERSEDED =
      Map.of(
          "cache.max.bytes.buffering",
          StreamsConfig.STATESTORE_CACHE_MAX_BYTES_CONFIG,
          "default.dsl.store",
          "--stores");

  /** A client, its prefixes with the one that wins first, and what Streams hands it. */
  private record Client(List<String> prefixes, Set<String> names, Map<String, Object> settings) {
    Stream<String> keysOf(String name) {
      return prefixes.stream().map(prefix -> prefix + name);
    }
  }

  private final Map<String, String> given;
  private final Properties all;
  private final List<Client> clients;
  private final Set<String> streamsKeys = new HashSet<>(StreamsConfig.configDef().names());

  private KafkaKeys(Trial trial) {
    given = trial.method().settings();
    all = StreamsSettings.of(trial, trial.inputName());
    // The broker may not have started yet, and nothing connects to it here.
    all.put(StreamsConfig.BOOTSTRAP_SERVERS_CONFIG, "127.0.0.1:0");
    StreamsConfig streams = new StreamsConfig(all);
    String id = trial.inputName();
    clients =
        List.of(
            consumer("main.consumer.", streams.getMainConsumerConfigs(id, id, 1)),
            consumer("restore.consumer.", streams.getRestoreConsumerConfigs(id)),
            consumer("global.consumer.", streams.getGlobalConsumerConfigs(id)),
            new Client(
                List.of("producer.", ""),
                ProducerConfig.configNames(),
                streams.getProducerConfigs(id)),
            new Client(
                List.of("admin.", ""),
                AdminClientConfig.configNames(),
                streams.getAdminConfigs(id)));
    LogConfig.configNames().forEach(name -> streamsKeys.add(StreamsConfig.topicPrefix(name)));
  }

  public static void main(String[] args) {
    TrialProcess.run(
        args,
        trial -> {
          try {
            HostKeys.answer(trial, new KafkaKeys(trial));
          } catch (KafkaException refused) {
            throw new ComparisonException(
                "Kafka Streams refuses a value of --set: " + refused.getMessage(), refused);
          }
        });
  }

  private static Client consumer(String prefix, Map<String, Object> settings) {
    return new Client(List.of(prefix, "consumer.", ""), ConsumerConfig.configNames(), settings);
  }

  @Override
  public Optional<String> whyIgnored(String key) {
    String value = requireNonNull(given.get(key));
    if (key.toLowerCase(Locale.ROOT).startsWith("alder.")) {
      // Refuses an unknown key, and lists the known ones.
      new AlderStoreSuppliers().configure(Map.of(key, value));
      return Optional.empty();
    }
    if (SUPERSEDED.containsKey(key)) {
      return Optional.of("It is deprecated and overridden. Use " + SUPERSEDED.get(key) + ".");
    }
    if (streamsKeys.contains(key) || UNDEFINED.matcher(key).matches()) {
      return Optional.empty();
    }
    Set<String> known = new HashSet<>(streamsKeys);
    String reason = null;
    for (Client client : clients) {
      for (String name : client.names()) {
        client.keysOf(name).forEach(known::add);
        if (client.keysOf(name).anyMatch(key::equals)) {
          String winner = client.keysOf(name).filter(all::containsKey).findFirst().orElse(key);
          if (!winner.equals(key)) {
            reason = "It is overridden. Use " + winner + ".";
          } else if (arrives(value, client.settings().get(name))) {
            return Optional.empty();
          } else if (reason == null) {
            reason = "It chooses " + name + " for its clients itself.";
          }
        }
      }
    }
    if (reason == null && given.keySet().stream().noneMatch(PLUG_IN.asMatchPredicate())) {
      reason = HostKeys.unknown(key, known);
    }
    return Optional.ofNullable(reason);
  }

  /** Streams extends some values, and a config provider replaces its variables. */
  private static boolean arrives(String value, @Nullable Object handed) {
    return handed != null && (handed.toString().startsWith(value.strip()) || value.contains("${"));
  }
}
