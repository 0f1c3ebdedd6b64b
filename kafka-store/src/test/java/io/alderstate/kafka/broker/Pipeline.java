package io.alderstate.kafka.broker;

import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.kstream.Aggregator;
import org.apache.kafka.streams.kstream.EmitStrategy;
import org.apache.kafka.streams.kstream.JoinWindows;
import org.apache.kafka.streams.kstream.KGroupedStream;
import org.apache.kafka.streams.kstream.KStream;
import org.apache.kafka.streams.kstream.KTable;
import org.apache.kafka.streams.kstream.Materialized;
import org.apache.kafka.streams.kstream.SessionWindows;
import org.apache.kafka.streams.kstream.SlidingWindows;
import org.apache.kafka.streams.kstream.StreamJoined;
import org.apache.kafka.streams.kstream.Suppressed;
import org.apache.kafka.streams.kstream.TimeWindowedKStream;
import org.apache.kafka.streams.kstream.TimeWindows;
import org.apache.kafka.streams.kstream.Windowed;
import org.apache.kafka.streams.processor.StateStore;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.VersionedBytesStoreSupplier;

/**
 * One stateful operator of the DSL, on a left and a right stream of its own. Aggregates list the
 * values that went into them, so a result shows which records it lacks.
 *
 * @param size of a window, the gap of a session, or the history of a versioned table, in ms
 * @param extraRetention what an aggregation keeps beyond the least that Kafka allows
 */
record Pipeline(
    String name,
    Kind kind,
    long size,
    long grace,
    long extraRetention,
    boolean cached,
    Emit emit,
    boolean enriched) {

  enum Kind {
    TUMBLING,
    HOPPING,
    SLIDING,
    SESSION,
    /** Two operators, each with a stream time of its own, on one store. */
    COGROUP,
    INNER_JOIN,
    LEFT_JOIN,
    OUTER_JOIN,
    VERSIONED_JOIN,
    TABLE_JOIN
  }

  /** When a windowed aggregation passes on its results. */
  enum Emit {
    ON_UPDATE,
    ON_CLOSE,
    SUPPRESSED
  }

  /** Returns the operator as the DSL makes it by default, but without a cache. */
  static Pipeline plain(Kind kind, long size) {
    return new Pipeline(kind + "-" + size, kind, size, 0, 0, false, Emit.ON_UPDATE, false);
  }

  static Pipeline random(String name, Random random) {
    long size = List.of(2_000L, 20_000L, 60_000L, 150_000L).get(random.nextInt(4));
    return new Pipeline(
        name,
        Kind.values()[random.nextInt(Kind.values().length)],
        size,
        random.nextInt(3) * size / 2,
        random.nextInt(4) == 0 ? size : 0,
        random.nextBoolean(),
        random.nextBoolean() ? Emit.ON_UPDATE : Emit.values()[random.nextInt(3)],
        random.nextInt(5) == 0);
  }

  boolean readsRight() {
    return enriched || kind.compareTo(Kind.COGROUP) >= 0;
  }

  /** Adds the operator, and returns its output. */
  KStream<?, String> build(
      KStream<String, String> input,
      KStream<String, String> right,
      BiFunction<String, Duration, VersionedBytesStoreSupplier> versioned) {
    KStream<String, String> left =
        enriched ? input.leftJoin(right.toTable(table("lookup")), Pipeline::pair) : input;
    Duration length = Duration.ofMillis(size);
    Duration late = Duration.ofMillis(grace);
    TimeWindows tumbling = TimeWindows.ofSizeAndGrace(length, late);
    JoinWindows near = JoinWindows.ofTimeDifferenceAndGrace(length, late);
    StreamJoined<String, String, String> joined = StreamJoined.as(name);
    KGroupedStream<String, String> grouped = left.groupByKey();
    Aggregator<String, String, String> add = (key, value, all) -> union(all, value);
    return switch (kind) {
      case TUMBLING -> reduce(grouped.windowedBy(tumbling), size);
      case HOPPING -> reduce(grouped.windowedBy(tumbling.advanceBy(length.dividedBy(2))), size);
      case SLIDING ->
          reduce(
              grouped.windowedBy(SlidingWindows.ofTimeDifferenceAndGrace(length, late)), 2 * size);
      case SESSION ->
          results(
              grouped
                  .windowedBy(SessionWindows.ofInactivityGapAndGrace(length, late))
                  .emitStrategy(emitStrategy())
                  .reduce(Pipeline::union, windows(size)));
      case COGROUP ->
          results(
              grouped
                  .cogroup(add)
                  .cogroup(right.groupByKey(), add)
                  .windowedBy(tumbling)
                  .aggregate(() -> "", windows(size)));
      case INNER_JOIN -> left.join(right, Pipeline::pair, near, joined);
      case LEFT_JOIN -> left.leftJoin(right, Pipeline::pair, near, joined);
      case OUTER_JOIN -> left.outerJoin(right, Pipeline::pair, near, joined);
      case VERSIONED_JOIN ->
          left.leftJoin(
              right.toTable(Materialized.as(versioned.apply(name, length))), Pipeline::pair);
      case TABLE_JOIN ->
          grouped
              .reduce(Pipeline::union, table("left"))
              .outerJoin(right.toTable(table("right")), Pipeline::pair)
              .toStream();
    };
  }

  private KStream<?, String> reduce(TimeWindowedKStream<String, String> stream, long span) {
    return results(stream.emitStrategy(emitStrategy()).reduce(Pipeline::union, windows(span)));
  }

  private KStream<?, String> results(KTable<Windowed<String>, String> windows) {
    if (emit != Emit.SUPPRESSED || kind == Kind.COGROUP) {
      return windows.toStream();
    }
    return windows
        .suppress(
            Suppressed.untilWindowCloses(Suppressed.BufferConfig.unbounded())
                .withName(name + "-final"))
        .toStream();
  }

  private EmitStrategy emitStrategy() {
    return emit == Emit.ON_CLOSE ? EmitStrategy.onWindowClose() : EmitStrategy.onWindowUpdate();
  }

  private <S extends StateStore> Materialized<String, String, S> windows(long span) {
    return this.<S>store(name).withRetention(Duration.ofMillis(span + grace + extraRetention));
  }

  private Materialized<String, String, KeyValueStore<Bytes, byte[]>> table(String role) {
    return store(name + "-" + role);
  }

  private <S extends StateStore> Materialized<String, String, S> store(String storeName) {
    Materialized<String, String, S> store =
        Materialized.<String, String, S>as(storeName)
            .withKeySerde(Serdes.String())
            .withValueSerde(Serdes.String());
    return cached ? store : store.withCachingDisabled();
  }

  private static String pair(String one, String other) {
    return one + "+" + other;
  }

  private static String union(String one, String other) {
    return Stream.of((one + " " + other).trim().split(" "))
        .sorted()
        .collect(Collectors.joining(" "));
  }
}
