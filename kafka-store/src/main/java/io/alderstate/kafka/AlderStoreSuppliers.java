package io.alderstate.kafka;

import io.alderstate.kafka.internal.Settings;
import io.alderstate.kafka.internal.compat.KafkaVersion;
import io.alderstate.kafka.internal.compat.StoreApi;
import io.alderstate.kafka.internal.store.Definition;
import io.alderstate.kafka.internal.store.Format;
import io.alderstate.kafka.internal.store.Retention;
import io.alderstate.kafka.internal.store.Suppliers;
import java.time.Duration;
import java.util.Map;
import org.apache.kafka.streams.kstream.EmitStrategy;
import org.apache.kafka.streams.state.DslKeyValueParams;
import org.apache.kafka.streams.state.DslSessionParams;
import org.apache.kafka.streams.state.DslStoreSuppliers;
import org.apache.kafka.streams.state.DslWindowParams;
import org.apache.kafka.streams.state.KeyValueBytesStoreSupplier;
import org.apache.kafka.streams.state.SessionBytesStoreSupplier;
import org.apache.kafka.streams.state.WindowBytesStoreSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Puts every store that the DSL creates on Alder:
 *
 * <pre>{@code
 * dsl.store.suppliers.class=io.alderstate.kafka.AlderStoreSuppliers
 * }</pre>
 *
 * <p>An instance does the same for one operator, through {@code Materialized.withStoreType} or
 * {@code StreamJoined.withDslStoreSuppliers}. Changelogs are those of Kafka's RocksDB stores, so an
 * application keeps its id and its state.
 */
public final class AlderStoreSuppliers implements DslStoreSuppliers {
  private volatile boolean persistent = true;

  /**
   * Creates the suppliers.
   *
   * @throws org.apache.kafka.streams.errors.StreamsException if Kafka is older than 3.9, or lacks
   *     something that Alder needs
   */
  public AlderStoreSuppliers() {
    KafkaVersion.requireSupported(AlderStoreSuppliers.class);
  }

  /**
   * Validates the {@code alder.*} settings.
   *
   * @throws org.apache.kafka.common.config.ConfigException for a bad value or an unknown key
   */
  @Override
  public void configure(Map<String, ?> configs) {
    persistent = Settings.of(configs).usesDisk();
  }

  @Override
  public KeyValueBytesStoreSupplier keyValueStore(DslKeyValueParams params) {
    return Suppliers.keyValue(definition(params.name(), StoreApi.format(params)));
  }

  @Override
  public WindowBytesStoreSupplier windowStore(DslWindowParams params) {
    Retention retention =
        Retention.of(
            params.name(),
            params.retentionPeriod(),
            params.windowSize(),
            emitsOnClose(params.emitStrategy()));
    return Suppliers.window(
        definition(params.name(), StoreApi.format(params)), retention, params.retainDuplicates());
  }

  @Override
  public SessionBytesStoreSupplier sessionStore(DslSessionParams params) {
    Retention retention =
        Retention.of(
            params.name(),
            params.retentionPeriod(),
            Duration.ZERO,
            emitsOnClose(params.emitStrategy()));
    return Suppliers.session(definition(params.name(), StoreApi.format(params)), retention);
  }

  private Definition definition(String name, String format) {
    return new Definition(name, Format.valueOf(format), persistent);
  }

  private static boolean emitsOnClose(@Nullable EmitStrategy strategy) {
    return strategy != null && strategy.type() == EmitStrategy.StrategyType.ON_WINDOW_CLOSE;
  }
}
