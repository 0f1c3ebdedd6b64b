package io.alderstate.kafka;

import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.kafka.testing.Drivers;
import io.alderstate.kafka.testing.Gauges;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.TestInputTopic;
import org.apache.kafka.streams.TopologyTestDriver;
import org.apache.kafka.streams.kstream.KStream;
import org.apache.kafka.streams.kstream.Materialized;
import org.apache.kafka.streams.kstream.SessionWindows;
import org.apache.kafka.streams.kstream.TimeWindows;
import org.apache.kafka.streams.query.FailureReason;
import org.apache.kafka.streams.query.KeyQuery;
import org.apache.kafka.streams.query.MultiVersionedKeyQuery;
import org.apache.kafka.streams.query.Position;
import org.apache.kafka.streams.query.PositionBound;
import org.apache.kafka.streams.query.Query;
import org.apache.kafka.streams.query.QueryConfig;
import org.apache.kafka.streams.query.QueryResult;
import org.apache.kafka.streams.query.RangeQuery;
import org.apache.kafka.streams.query.TimestampedKeyQuery;
import org.apache.kafka.streams.query.TimestampedRangeQuery;
import org.apache.kafka.streams.query.VersionedKeyQuery;
import org.apache.kafka.streams.query.WindowKeyQuery;
import org.apache.kafka.streams.query.WindowRangeQuery;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.ValueAndTimestamp;
import org.apache.kafka.streams.state.VersionedRecordIterator;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Interactive queries through the wrappers that Kafka puts around a store. */
class QueryTest {
  private static final Duration MINUTE = Duration.ofMinutes(1);

  @TempDir Path directory;
  private TopologyTestDriver driver;

  @BeforeEach
  void start() {
    Properties config = Drivers.config(Drivers.ALDER, directory, Map.of());
    driver =
        Drivers.start(
            config,
            builder -> {
              KStream<String, String> in = builder.stream("in");
              in.toTable(
                  Materialized.<String, String, KeyValueStore<Bytes, byte[]>>as("table")
                      .withCachingDisabled());
              in.toTable(Materialized.as(AlderStores.versionedKeyValueStore("versioned", MINUTE)));
              in.groupByKey()
                  .windowedBy(TimeWindows.ofSizeAndGrace(Duration.ofMillis(10), MINUTE))
                  .count(Materialized.as("windows"));
              in.groupByKey()
                  .windowedBy(SessionWindows.ofInactivityGapAndGrace(Duration.ofMillis(5), MINUTE))
                  .count(Materialized.as("sessions"));
            });
    TestInputTopic<String, String> in = Drivers.input(driver, "in");
    in.pipeInput("a", "1", 1);
    in.pipeInput("b", "2", 2);
    in.pipeInput("a", "3", 13);
  }

  @AfterEach
  void stop() {
    driver.close();
  }

  @Test
  void keyValueStoresAnswerKeyAndRangeQueries() {
    assertThat(ask("table", KeyQuery.<String, String>withKey("a"))).isEqualTo("3");
    assertThat(ask("table", TimestampedKeyQuery.<String, String>withKey("a")))
        .isEqualTo(ValueAndTimestamp.make("3", 13));
    assertThat(rows(ask("table", RangeQuery.withNoBounds().withDescendingKeys())))
        .containsExactly("b=2", "a=3");
    assertThat(rows(ask("table", RangeQuery.withLowerBound("b")))).containsExactly("b=2");
    assertThat(rows(ask("table", TimestampedRangeQuery.withUpperBound("a"))))
        .containsExactly("a=<3,13>");
  }

  @Test
  void windowAndSessionStoresAnswerWindowQueries() {
    Instant end = Instant.ofEpochMilli(10);
    assertThat(
            rows(
                ask("windows", WindowKeyQuery.withKeyAndWindowStartRange("a", Instant.EPOCH, end))))
        .containsExactly("0=<1,1>", "10=<1,13>");
    assertThat(
            rows(
                ask(
                    "windows",
                    WindowRangeQuery.withWindowStartRange(Instant.EPOCH, Instant.EPOCH))))
        .containsExactly("[a@0/10]=<1,1>", "[b@0/10]=<1,2>");
    assertThat(rows(ask("sessions", WindowRangeQuery.withKey("a"))))
        .containsExactly("[a@1/1]=1", "[a@13/13]=1");
  }

  @Test
  void versionedStoresAnswerWithValidityIntervals() {
    VersionedKeyQuery<String, String> query = VersionedKeyQuery.withKey("a");
    String old = "<1,1,Optional[13]>";
    String latest = "<3,13,Optional.empty>";

    assertThat(ask("versioned", query)).hasToString(latest);
    assertThat(ask("versioned", query.asOf(Instant.ofEpochMilli(12)))).hasToString(old);
    assertThat(ask("versioned", query.asOf(Instant.EPOCH))).isNull();
    try (VersionedRecordIterator<String> all =
        ask("versioned", MultiVersionedKeyQuery.<String, String>withKey("a"))) {
      assertThat(all).toIterable().map(Object::toString).containsExactly(latest, old);
    }
  }

  @Test
  void aQueryFailsUntilTheStoreReachesItsBound() {
    Query<String> query = KeyQuery.<String, String>withKey("a");
    Position reached = Position.emptyPosition().withComponent("in", 0, 2);

    QueryResult<String> met = query("table", query, reached.copy().withComponent("in", 1, 99));
    QueryResult<String> ahead = query("table", query, reached.copy().withComponent("in", 0, 3));

    assertThat(met.getPosition()).isEqualTo(reached);
    assertThat(met.getExecutionInfo()).anyMatch(line -> line.contains("alderstate"));
    assertThat(ahead.getFailureReason()).isEqualTo(FailureReason.NOT_UP_TO_BOUND);
  }

  @ParameterizedTest
  @ValueSource(strings = {"table", "windows", "sessions", "versioned"})
  void anUnknownQueryIsReportedAsSuch(String store) {
    assertThat(query(store, new Query<String>() {}, Position.emptyPosition()).getFailureReason())
        .isEqualTo(FailureReason.UNKNOWN_QUERY_TYPE);
  }

  @Test
  void everyStoreHasItsGaugesInKafkasRegistry() {
    assertThat(Gauges.sum(driver.metrics(), "table", "entries")).isEqualTo(2);
    assertThat(Gauges.sum(driver.metrics(), "versioned", "entries")).isEqualTo(3);
    assertThat(Gauges.sum(driver.metrics(), "windows", "heap-bytes")).isPositive();
    assertThat(Gauges.sum(driver.metrics(), "sessions", "snapshot-age-ms")).isEqualTo(-1);
  }

  private <R> R ask(String store, Query<R> query) {
    return query(store, query, Position.emptyPosition()).getResult();
  }

  private <R> QueryResult<R> query(String store, Query<R> query, Position bound) {
    return driver
        .getAllStateStores()
        .get(store)
        .query(query, PositionBound.at(bound), new QueryConfig(true));
  }

  private static List<String> rows(KeyValueIterator<?, ?> iterator) {
    List<String> rows = new ArrayList<>();
    try (iterator) {
      iterator.forEachRemaining(row -> rows.add(row.key + "=" + row.value));
    }
    return rows;
  }
}
