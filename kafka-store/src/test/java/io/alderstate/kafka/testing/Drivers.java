package io.alderstate.kafka.testing;

import io.alderstate.kafka.AlderStoreSuppliers;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Map;
import java.util.Properties;
import java.util.function.Consumer;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.TestInputTopic;
import org.apache.kafka.streams.TopologyConfig;
import org.apache.kafka.streams.TopologyTestDriver;
import org.apache.kafka.streams.kstream.KStream;
import org.apache.kafka.streams.processor.api.ContextualFixedKeyProcessor;
import org.apache.kafka.streams.processor.api.FixedKeyRecord;
import org.apache.kafka.streams.state.BuiltInDslStoreSuppliers;

/** Runs topologies in Kafka's test driver, which talks to no broker. */
public final class Drivers {
  public static final String ALDER = AlderStoreSuppliers.class.getName();
  public static final String ROCKSDB =
      BuiltInDslStoreSuppliers.RocksDBDslStoreSuppliers.class.getName();

  private Drivers() {}

  public static Properties config(String suppliers, Path stateDir, Map<String, ?> more) {
    Properties config = new Properties();
    config.put("application.id", "app");
    // Required, but never connected to.
    config.put("bootstrap.servers", "127.0.0.1:0");
    config.put("state.dir", stateDir.toString());
    config.put("dsl.store.suppliers.class", suppliers);
    config.put("default.key.serde", Serdes.StringSerde.class);
    config.put("default.value.serde", Serdes.StringSerde.class);
    config.putAll(more);
    return config;
  }

  public static TopologyTestDriver start(Properties config, Consumer<StreamsBuilder> topology) {
    StreamsBuilder builder = new StreamsBuilder(new TopologyConfig(new StreamsConfig(config)));
    topology.accept(builder);
    return new TopologyTestDriver(builder.build(config), config, Instant.EPOCH);
  }

  public static TestInputTopic<String, String> input(TopologyTestDriver driver, String topic) {
    return driver.createInputTopic(topic, new StringSerializer(), new StringSerializer());
  }

  /**
   * Reads a topic whose values hold many records of their key, as "time,value;...". The driver
   * flushes the caches after each input, so only this way do they hold anything.
   */
  public static KStream<String, String> batches(StreamsBuilder builder, String topic) {
    return builder.<String, String>stream(topic).processValues(Unpack::new);
  }

  private static final class Unpack extends ContextualFixedKeyProcessor<String, String, String> {
    @Override
    public void process(FixedKeyRecord<String, String> batch) {
      for (String record : batch.value().split(";", -1)) {
        String[] parts = record.split(",", -1);
        String value = parts[1].isEmpty() ? null : parts[1];
        RecordHeaders headers = new RecordHeaders();
        headers.add("origin", Rows.value(record));
        context()
            .forward(
                batch
                    .withValue(value)
                    .withTimestamp(Long.parseLong(parts[0]))
                    .withHeaders(headers));
      }
    }
  }
}
