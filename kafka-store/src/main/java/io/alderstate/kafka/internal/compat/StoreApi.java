package io.alderstate.kafka.internal.compat;

import java.util.Map;
import java.util.function.Supplier;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.errors.StreamsException;
import org.apache.kafka.streams.query.QueryConfig;
import org.apache.kafka.streams.state.DslKeyValueParams;
import org.apache.kafka.streams.state.DslSessionParams;
import org.apache.kafka.streams.state.DslWindowParams;
import org.jspecify.annotations.Nullable;

/** The parts of Kafka's public API that differ between releases, in one form for all. */
public final class StoreApi {
  private static final String PLAIN = "PLAIN";
  private static final String TIMESTAMPED = "TIMESTAMPED";

  private StoreApi() {}

  /** Returns the name of the {@code DslStoreFormat} that the DSL asks for. */
  @SuppressWarnings("deprecation")
  public static String format(DslKeyValueParams params) {
    return Features.STORE_FORMATS ? name(params.dslStoreFormat()) : name(params.isTimestamped());
  }

  @SuppressWarnings("deprecation")
  public static String format(DslWindowParams params) {
    return Features.STORE_FORMATS ? name(params.dslStoreFormat()) : name(params.isTimestamped());
  }

  public static String format(DslSessionParams params) {
    return Features.STORE_FORMATS ? name(params.storeFormat()) : PLAIN;
  }

  /** Throws unless Kafka has the markers of a store with headers. */
  public static void requireHeadersStores(String store) {
    if (!Features.HEADERS_STORES) {
      throw new StreamsException(
          "Store \"%s\" cannot keep headers: this Kafka Streams has no such stores, which came with 4.3. Upgrade it, or use the method of AlderStores without WithHeaders."
              .formatted(store));
    }
  }

  /** Returns a store that implements {@link ReportsRetention} if Kafka can use that. */
  public static <S> S reportingRetention(Supplier<S> reporting, Supplier<S> otherwise) {
    return Features.ASKS_FOR_RETENTION ? reporting.get() : otherwise.get();
  }

  /** Kafka 3.9 also has {@code exactly_once} and {@code exactly_once_beta}. */
  public static boolean isExactlyOnce(Map<String, Object> configs) {
    return configs.get(StreamsConfig.PROCESSING_GUARANTEE_CONFIG) instanceof String guarantee
        && guarantee.startsWith("exactly_once");
  }

  public static boolean isTransactional(Map<String, Object> configs) {
    return Features.TRANSACTIONAL_STORES
        && Boolean.parseBoolean(String.valueOf(configs.get(Features.TRANSACTIONAL_STORES_CONFIG)));
  }

  public static IsolationLevel isolationLevel(QueryConfig config) {
    return Features.QUERY_ISOLATION ? config.getIsolationLevel() : IsolationLevel.READ_UNCOMMITTED;
  }

  /** Returns where the consumer stands after a poll, or null if the poll did not say. */
  public static @Nullable Long nextOffset(
      Consumer<?, ?> consumer, ConsumerRecords<?, ?> polled, TopicPartition partition) {
    if (!Features.NEXT_OFFSETS) {
      return consumer.position(partition);
    }
    OffsetAndMetadata next = polled.nextOffsets().get(partition);
    return next == null ? null : next.offset();
  }

  /** Takes an object, or verifying this class would load an enum that may not exist. */
  private static String name(@Nullable Object format) {
    return format instanceof Enum<?> known ? known.name() : PLAIN;
  }

  private static String name(boolean timestamped) {
    return timestamped ? TIMESTAMPED : PLAIN;
  }
}
