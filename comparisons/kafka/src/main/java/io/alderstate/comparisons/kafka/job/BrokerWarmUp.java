package io.alderstate.comparisons.kafka.job;

import io.alderstate.comparisons.trial.Trial;
import io.alderstate.comparisons.trial.TrialProcess;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.config.TopicConfig;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;

/**
 * Has a new broker do what a measured application will ask of it: join a group, write a compacted
 * topic in transactions, commit offsets in them, and serve fetches. Otherwise the first store would
 * wait while the broker creates its internal topics, loads its classes and compiles them.
 */
public final class BrokerWarmUp {
  /**
   * The broker's JVM compiles a method after 200 calls, and a transaction makes several of most.
   */
  private static final int TRANSACTIONS = 100;

  private static final int RECORDS_PER_TRANSACTION = 300;

  private BrokerWarmUp() {}

  public static void main(String[] args) {
    TrialProcess.run(args, BrokerWarmUp::warm);
  }

  private static void warm(Trial trial) throws ExecutionException, InterruptedException {
    String name = trial.inputName() + "warm-up";
    try (Admin admin = Admin.create(Connection.settings(trial))) {
      Map<String, String> compacted =
          Map.of(TopicConfig.CLEANUP_POLICY_CONFIG, TopicConfig.CLEANUP_POLICY_COMPACT);
      admin.createTopics(List.of(new NewTopic(name, 1, (short) 1).configs(compacted))).all().get();
      try (Producer<byte[], byte[]> producer = producer(trial, name);
          Consumer<byte[], byte[]> consumer = consumer(trial, name)) {
        producer.initTransactions();
        consumer.subscribe(List.of(name));
        while (consumer.assignment().isEmpty()) {
          consumer.poll(Duration.ofMillis(10));
        }
        for (int done = 1; done <= TRANSACTIONS; done++) {
          transact(producer, consumer, name);
          TrialProcess.progress(done);
        }
      }
      admin.deleteTopics(List.of(name)).all().get();
    }
  }

  private static void transact(
      Producer<byte[], byte[]> producer, Consumer<byte[], byte[]> consumer, String topic) {
    producer.beginTransaction();
    for (long i = 0; i < RECORDS_PER_TRANSACTION; i++) {
      byte[] bytes = ByteBuffer.allocate(Long.BYTES).putLong(i).array();
      var unused =
          producer.send(new ProducerRecord<>(topic, bytes, bytes)); // The commit reports a failure.
    }
    TopicPartition partition = new TopicPartition(topic, 0);
    producer.sendOffsetsToTransaction(
        Map.of(partition, new OffsetAndMetadata(consumer.position(partition))),
        consumer.groupMetadata());
    producer.commitTransaction();
    consumer.poll(Duration.ZERO);
  }

  private static Producer<byte[], byte[]> producer(Trial trial, String name) {
    Map<String, Object> settings = Connection.settings(trial);
    settings.put(ProducerConfig.TRANSACTIONAL_ID_CONFIG, name);
    settings.put(ProducerConfig.BATCH_SIZE_CONFIG, 1 << 10);
    settings.put(ProducerConfig.RETRY_BACKOFF_MS_CONFIG, 5);
    settings.put(ProducerConfig.MAX_IN_FLIGHT_REQUESTS_PER_CONNECTION, 1);
    return new KafkaProducer<>(settings, new ByteArraySerializer(), new ByteArraySerializer());
  }

  private static Consumer<byte[], byte[]> consumer(Trial trial, String name) {
    Map<String, Object> settings = Connection.settings(trial);
    settings.put(ConsumerConfig.GROUP_ID_CONFIG, name);
    settings.put(ConsumerConfig.ENABLE_AUTO_COMMIT_CONFIG, false);
    settings.put(ConsumerConfig.ISOLATION_LEVEL_CONFIG, "read_committed");
    settings.put(ConsumerConfig.AUTO_OFFSET_RESET_CONFIG, "earliest");
    return new KafkaConsumer<>(settings, new ByteArrayDeserializer(), new ByteArrayDeserializer());
  }
}
