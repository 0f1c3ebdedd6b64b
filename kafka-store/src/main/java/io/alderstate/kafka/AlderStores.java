package io.alderstate.kafka;

import static java.util.Objects.requireNonNull;

import io.alderstate.kafka.internal.compat.KafkaVersion;
import io.alderstate.kafka.internal.compat.StoreApi;
import io.alderstate.kafka.internal.store.Definition;
import io.alderstate.kafka.internal.store.Format;
import io.alderstate.kafka.internal.store.Retention;
import io.alderstate.kafka.internal.store.Suppliers;
import java.time.Duration;
import org.apache.kafka.streams.state.KeyValueBytesStoreSupplier;
import org.apache.kafka.streams.state.SessionBytesStoreSupplier;
import org.apache.kafka.streams.state.Stores;
import org.apache.kafka.streams.state.VersionedBytesStoreSupplier;
import org.apache.kafka.streams.state.WindowBytesStoreSupplier;

/**
 * Supplies single Alder stores, for {@code Materialized.as} and for the builders of {@link Stores}.
 * Each method replaces the one of {@link Stores} whose name has {@code persistent} in front, and
 * takes the same arguments:
 *
 * <pre>{@code
 * Stores.keyValueStoreBuilder(AlderStores.keyValueStore("counts"), Serdes.String(), Serdes.Long())
 * }</pre>
 *
 * <p>Every method throws {@link IllegalArgumentException} for a negative duration, and for a window
 * that is longer than its retention. The stores with headers need Kafka Streams 4.3 or newer.
 */
public final class AlderStores {
  private AlderStores() {}

  /** Supplies a store for {@link Stores#keyValueStoreBuilder}. */
  public static KeyValueBytesStoreSupplier keyValueStore(String name) {
    return Suppliers.keyValue(definition(name, Format.PLAIN));
  }

  /** Supplies a store for a table, or for {@link Stores#timestampedKeyValueStoreBuilder}. */
  public static KeyValueBytesStoreSupplier timestampedKeyValueStore(String name) {
    return Suppliers.keyValue(definition(name, Format.TIMESTAMPED));
  }

  /** Supplies a store for {@link Stores#timestampedKeyValueStoreWithHeadersBuilder}. */
  public static KeyValueBytesStoreSupplier timestampedKeyValueStoreWithHeaders(String name) {
    return Suppliers.keyValue(definition(name, Format.HEADERS));
  }

  /**
   * Supplies a store for a versioned table, or for {@link Stores#versionedKeyValueStoreBuilder}.
   *
   * @param historyRetention how far behind stream time versions can be read and written
   */
  public static VersionedBytesStoreSupplier versionedKeyValueStore(
      String name, Duration historyRetention) {
    Definition definition = definition(name, Format.PLAIN);
    return Suppliers.versioned(definition, Retention.millis(historyRetention, "historyRetention"));
  }

  /**
   * Like {@link #versionedKeyValueStore(String, Duration)}. The segment interval must be positive
   * but has no effect, as Alder keeps all versions in one tree.
   */
  public static VersionedBytesStoreSupplier versionedKeyValueStore(
      String name, Duration historyRetention, Duration segmentInterval) {
    if (Retention.millis(segmentInterval, "segmentInterval") == 0) {
      throw new IllegalArgumentException("segmentInterval cannot be zero");
    }
    return versionedKeyValueStore(name, historyRetention);
  }

  /**
   * Supplies a store for a stream-stream join, or for {@link Stores#windowStoreBuilder}.
   *
   * @param retention how far behind stream time a window may start: its size plus the grace period
   * @param retainDuplicates whether a put adds to the values of its key and window, as joins need
   */
  public static WindowBytesStoreSupplier windowStore(
      String name, Duration retention, Duration size, boolean retainDuplicates) {
    return window(definition(name, Format.PLAIN), retention, size, retainDuplicates);
  }

  /** Supplies a store for a windowed table, or for {@link Stores#timestampedWindowStoreBuilder}. */
  public static WindowBytesStoreSupplier timestampedWindowStore(
      String name, Duration retention, Duration size, boolean retainDuplicates) {
    return window(definition(name, Format.TIMESTAMPED), retention, size, retainDuplicates);
  }

  /** Supplies a store for {@link Stores#timestampedWindowStoreWithHeadersBuilder}. */
  public static WindowBytesStoreSupplier timestampedWindowStoreWithHeaders(
      String name, Duration retention, Duration size, boolean retainDuplicates) {
    return window(definition(name, Format.HEADERS), retention, size, retainDuplicates);
  }

  /**
   * Supplies a store for a session aggregation, or for {@link Stores#sessionStoreBuilder}.
   *
   * @param retention how far behind stream time a session may end: the gap plus the grace period
   */
  public static SessionBytesStoreSupplier sessionStore(String name, Duration retention) {
    return session(definition(name, Format.PLAIN), retention);
  }

  /** Supplies a store for {@link Stores#sessionStoreWithHeadersBuilder}. */
  public static SessionBytesStoreSupplier sessionStoreWithHeaders(String name, Duration retention) {
    return session(definition(name, Format.HEADERS), retention);
  }

  private static WindowBytesStoreSupplier window(
      Definition definition, Duration retention, Duration size, boolean retainDuplicates) {
    return Suppliers.window(
        definition,
        Retention.of(definition.name(), retention, size, /* emitsOnClose= */ false),
        retainDuplicates);
  }

  private static SessionBytesStoreSupplier session(Definition definition, Duration retention) {
    return Suppliers.session(
        definition,
        Retention.of(definition.name(), retention, Duration.ZERO, /* emitsOnClose= */ false));
  }

  private static Definition definition(String name, Format format) {
    KafkaVersion.requireSupported(AlderStores.class);
    if (format == Format.HEADERS) {
      StoreApi.requireHeadersStores(name);
    }
    return new Definition(
        requireNonNull(name, "name cannot be null"), format, /* persistent= */ true);
  }
}
