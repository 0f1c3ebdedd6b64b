package io.alderstate.kafka.parallel;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.alderstate.kafka.AlderStores;
import io.alderstate.kafka.ParallelProcessors;
import java.nio.file.Path;
import java.util.Map;
import org.apache.kafka.streams.TopologyTestDriver;
import org.apache.kafka.streams.errors.StreamsException;
import org.apache.kafka.streams.kstream.Named;
import org.apache.kafka.streams.processor.api.MockProcessorContext;
import org.apache.kafka.streams.processor.api.Processor;
import org.apache.kafka.streams.processor.api.ProcessorSupplier;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.state.StoreBuilder;
import org.apache.kafka.streams.state.Stores;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What cannot work is refused, and the message says what to do. */
class MisuseTest {
  private static final ProcessorSupplier<String, String, String, String> PASS =
      Jobs.processor((context, record) -> context.forward(record));

  @TempDir Path directory;

  @ParameterizedTest
  @ValueSource(ints = {0, -1})
  void fewerThanOneThread(int threads) {
    assertThatThrownBy(() -> ParallelProcessors.of(PASS, threads))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("at least 1 thread, but was given " + threads);
  }

  @Test
  void aSupplierOfOneInstance() {
    Processor<String, String, String, String> only = PASS.get();
    assertThatThrownBy(() -> ParallelProcessors.of(() -> only, 2))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("Return a new instance");
  }

  @Test
  void aStoreThatIsNotAlders() {
    assertRefused(
        Stores.keyValueStoreBuilder(Stores.inMemoryKeyValueStore("store"), null, null),
        "Store \"store\" of parallel processor \"work\" is not an Alder store",
        "AlderStores");
  }

  @Test
  void aStoreThatKafkaHasToConvert() {
    assertRefused(
        Stores.timestampedKeyValueStoreBuilder(AlderStores.keyValueStore("store"), null, null),
        "the supplier of the same kind");
  }

  @Test
  void aCachedStore() {
    assertRefused(Jobs.keyValueStore().withCachingEnabled(), "withCachingDisabled()");
  }

  @Test
  void aStoreThatAnotherProcessorUses() {
    assertThatThrownBy(
            () ->
                Jobs.start(
                    directory,
                    Map.of(),
                    builder ->
                        Jobs.batches(builder.addStateStore(Jobs.keyValueStore()))
                            .process(ParallelProcessors.of(PASS, 2), "store")
                            .process(PASS, Named.as("other"), "store")))
        .cause()
        .hasMessageContainingAll("also connected to other", "Merge the streams");
  }

  @Test
  void aMockContext() {
    assertThatThrownBy(
            () -> ParallelProcessors.of(PASS, 2).get().init(new MockProcessorContext<>()))
        .hasMessageContaining("use TopologyTestDriver");
  }

  @Test
  void aKeyWithoutEquals() {
    class Ignore implements Processor<StringBuilder, String, Void, Void> {
      @Override
      public void process(Record<StringBuilder, String> record) {}
    }
    try (TopologyTestDriver driver =
        Jobs.start(
            directory,
            Map.of(),
            builder ->
                Jobs.batches(builder)
                    .selectKey((key, value) -> new StringBuilder(key))
                    .process(ParallelProcessors.of(Ignore::new, 2)))) {
      assertThatThrownBy(() -> Jobs.send(driver, "a,0,x"))
          .cause()
          .hasMessageContaining("java.lang.StringBuilder lacks equals or hashCode");
    }
  }

  private void assertRefused(StoreBuilder<?> store, String... message) {
    assertThatThrownBy(
            () ->
                Jobs.start(
                    directory, Map.of(), store, ParallelProcessors.of(PASS, 2), (key, value) -> {}))
        .isInstanceOf(StreamsException.class)
        .cause()
        .hasMessageContainingAll(message);
  }
}
