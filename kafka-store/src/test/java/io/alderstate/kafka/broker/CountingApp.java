package io.alderstate.kafka.broker;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Properties;
import org.apache.kafka.streams.KeyValue;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.kstream.JoinWindows;
import org.apache.kafka.streams.kstream.KGroupedStream;
import org.apache.kafka.streams.kstream.KStream;
import org.apache.kafka.streams.kstream.Materialized;
import org.apache.kafka.streams.kstream.SessionWindows;
import org.apache.kafka.streams.kstream.StreamJoined;
import org.apache.kafka.streams.kstream.TimeWindows;
import org.apache.kafka.streams.kstream.ValueJoiner;

/**
 * Counts events per key in a table, a window and a session, and joins each probe with every event
 * of its key. Once all is committed, each of the four gives the number of events sent.
 */
public final class CountingApp {
  static final String JOIN_STORE = "join-this-join-store";
  static final List<String> STORES = List.of("count", "window", "session", JOIN_STORE);

  /** Long enough for one window to hold the whole test. */
  private static final Duration CENTURY = Duration.ofDays(36_500);

  private CountingApp() {}

  /** Runs with the settings in a file until it is killed, or its parent has gone. */
  public static void main(String[] args) throws IOException {
    Properties config = new Properties();
    try (InputStream in = Files.newInputStream(Path.of(args[0]))) {
      config.load(in);
    }
    start(config);
    System.in.transferTo(OutputStream.nullOutputStream());
    Runtime.getRuntime().halt(1);
  }

  static Instance start(Properties config) {
    return new Instance(config, builder -> define(builder, config.getProperty("application.id")));
  }

  private static void define(StreamsBuilder builder, String id) {
    KStream<String, String> events = builder.stream(id + "-events");
    KGroupedStream<String, String> byKey = events.groupByKey();
    report(id, "count", byKey.count(Materialized.as("count")).toStream());
    report(
        id,
        "window",
        byKey
            .windowedBy(TimeWindows.ofSizeWithNoGrace(CENTURY))
            .count(Materialized.as("window"))
            .toStream((window, count) -> window.key()));
    report(
        id,
        "session",
        byKey
            .windowedBy(SessionWindows.ofInactivityGapWithNoGrace(CENTURY))
            .count(Materialized.as("session"))
            .toStream((window, count) -> window.key()));
    ValueJoiner<String, String, String> event = (value, probe) -> value;
    JoinWindows earlier = JoinWindows.ofTimeDifferenceWithNoGrace(Duration.ofDays(1));
    report(
        id,
        "join",
        events.join(
            builder.<String, String>stream(id + "-probes"),
            event,
            earlier,
            StreamJoined.<String, String, String>as("join")));
  }

  private static void report(String id, String kind, KStream<String, ?> results) {
    results
        .filter((key, value) -> value != null)
        .map((key, value) -> KeyValue.pair(kind + ":" + key, value.toString()))
        .to(id + "-results");
  }
}
