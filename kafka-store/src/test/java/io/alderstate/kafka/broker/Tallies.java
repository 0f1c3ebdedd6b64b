package io.alderstate.kafka.broker;

import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.kafka.testing.Eventually;
import java.time.Duration;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;

/** Feeds a {@link TallyApp}, and checks each count that it commits. */
final class Tallies implements AutoCloseable {
  private final Scenario app;
  private final KafkaConsumer<String, String> results;
  private final boolean exactlyOnce;
  private final int[] counts;
  private int rounds;
  private long counted;

  Tallies(Broker broker, Scenario app, int keys, String guarantee) {
    this.app = app;
    results = broker.reader(app.id + "-results");
    exactlyOnce = guarantee.equals(Scenario.EXACTLY_ONCE);
    counts = new int[keys];
  }

  /** Sends each key one event. */
  void sendRound() {
    rounds++;
    // The broker would delete events that are older than its retention before they are read.
    long now = System.currentTimeMillis();
    for (int key = 0; key < counts.length; key++) {
      app.send("events", "k" + key, "", now);
    }
    app.send(0);
  }

  void awaitAll() throws Exception {
    awaitAllBut(0);
  }

  void awaitAllBut(int events) throws Exception {
    while (counted < (long) rounds * counts.length - events) {
      long before = counted;
      Eventually.until("more than " + before + " events are counted", () -> poll() > before);
    }
  }

  @Override
  public void close() {
    results.close();
  }

  private long poll() {
    for (ConsumerRecord<String, String> result : results.poll(Duration.ofMillis(50))) {
      int key = Integer.parseInt(result.key().substring(1));
      int count = Integer.parseInt(result.value());
      if (exactlyOnce) {
        assertThat(count).as(result.key()).isEqualTo(counts[key] + 1).isLessThanOrEqualTo(rounds);
      }
      // At least once, an event may be counted twice.
      int reached = Math.max(counts[key], Math.min(count, rounds));
      counted += reached - counts[key];
      counts[key] = reached;
    }
    return counted;
  }
}
