package io.alderstate.kafka.broker;

import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.kafka.internal.snapshot.BrokerChangelog;
import io.alderstate.kafka.internal.snapshot.Changelog;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.streams.StreamsConfig;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(Broker.Shared.class)
class BrokerChangelogTest {

  @Test
  void onlyACommittedRecordIsConfirmed(Broker broker) throws Exception {
    broker.createTopic("outcomes", 1, Map.of());
    StreamsConfig config =
        new StreamsConfig(
            Map.of("application.id", "outcomes", "bootstrap.servers", broker.address));
    ProducerRecord<String, String> record = new ProducerRecord<>("outcomes", "k", "v");
    try (KafkaProducer<String, String> producer =
            broker.producer(Map.of("transactional.id", "outcomes"));
        Changelog changelog = new BrokerChangelog(config, "outcomes", 0, false);
        Changelog input = new BrokerChangelog(config, "outcomes", 0, true)) {
      producer.initTransactions();
      producer.beginTransaction();
      long aborted = producer.send(record).get().offset();
      AtomicInteger polls = new AtomicInteger();
      assertThat(changelog.awaitCommit(0, aborted + 1, () -> polls.incrementAndGet() > 10))
          .isEmpty();
      assertThat(polls).as("it waited for the open transaction").hasValue(11);
      producer.abortTransaction();
      assertThat(changelog.awaitCommit(0, aborted + 1, () -> false)).isEmpty();

      producer.beginTransaction();
      long first = producer.send(record).get().offset();
      long last = producer.send(record).get().offset();
      producer.commitTransaction();
      assertThat(changelog.awaitCommit(0, aborted + 1, () -> false)).isEmpty();
      assertThat(changelog.awaitCommit(0, first + 1, () -> false)).hasValue(last);
      assertThat(changelog.awaitCommit(0, last + 1, () -> false))
          .hasValue(changelog.status().ends().get(0));
      assertThat(input.awaitCommit(0, last + 1, () -> false))
          .as("the group has committed nothing")
          .isEmpty();
    }
  }

  @Test
  void anInputOffsetIsAwaitedWhileItsTransactionIsUndecided(Broker broker) throws Exception {
    broker.createTopic("pending", 1, Map.of());
    StreamsConfig config =
        new StreamsConfig(Map.of("application.id", "pending", "bootstrap.servers", broker.address));
    try (KafkaProducer<String, String> producer =
            broker.producer(Map.of("transactional.id", "pending"));
        KafkaConsumer<byte[], byte[]> member =
            new KafkaConsumer<>(
                Map.of("group.id", "pending", "bootstrap.servers", broker.address),
                new ByteArrayDeserializer(),
                new ByteArrayDeserializer());
        Changelog input = new BrokerChangelog(config, "pending", 0, true)) {
      producer.initTransactions();
      producer.beginTransaction();
      producer.sendOffsetsToTransaction(
          Map.of(new TopicPartition("pending", 0), new OffsetAndMetadata(5)),
          member.groupMetadata());
      AtomicInteger polls = new AtomicInteger();
      BooleanSupplier commitOnFirstPoll =
          () -> {
            if (polls.incrementAndGet() == 1) {
              producer.commitTransaction();
            }
            return polls.get() > 1000;
          };

      assertThat(input.awaitCommit(0, 5, commitOnFirstPoll)).hasValue(5);
      assertThat(input.awaitCommit(0, 6, () -> false)).isEmpty();
    }
  }
}
