package io.alderstate.kafka.parallel;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.kafka.AlderStores;
import io.alderstate.kafka.testing.Drivers;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.TopologyTestDriver;
import org.apache.kafka.streams.kstream.ForeachAction;
import org.apache.kafka.streams.kstream.KStream;
import org.apache.kafka.streams.kstream.Named;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.ProcessingContext;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.ProcessorSupplier;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.StoreBuilder;
import org.apache.kafka.streams.state.Stores;
import org.apache.kafka.streams.test.TestRecord;

/**
 * Small topologies from "in" to "out". One input holds many records, so they are in flight at once.
 */
final class Jobs {
  /** What a processor does with a record. */
  interface Step {
    void process(ProcessorContext<String, String> context, Record<String, String> record)
        throws Exception;
  }

  private Jobs() {}

  static ProcessorSupplier<String, String, String, String> processor(Step step) {
    return processor(context -> {}, step);
  }

  static ProcessorSupplier<String, String, String, String> processor(
      Consumer<ProcessorContext<String, String>> init, Step step) {
    return () ->
        new ContextualProcessor<>() {
          @Override
          public void init(ProcessorContext<String, String> context) {
            super.init(context);
            init.accept(context);
          }

          @Override
          public void process(Record<String, String> record) {
            try {
              step.process(context(), record);
            } catch (Exception e) {
              Jobs.<RuntimeException>rethrow(e);
            }
          }
        };
  }

  static StoreBuilder<KeyValueStore<String, String>> keyValueStore() {
    return Stores.keyValueStoreBuilder(AlderStores.keyValueStore("store"), null, null);
  }

  static KeyValueStore<String, String> store(ProcessingContext context) {
    return context.getStateStore("store");
  }

  /** Starts a topology of one processor with one store. */
  static TopologyTestDriver start(
      Path directory,
      Map<String, ?> settings,
      StoreBuilder<?> store,
      ProcessorSupplier<String, String, String, String> processor,
      ForeachAction<String, String> onOutput) {
    return start(
        directory,
        settings,
        builder ->
            batches(builder.addStateStore(store))
                .process(processor, Named.as("work"), store.name())
                .peek(onOutput)
                .to("out"));
  }

  static TopologyTestDriver start(
      Path directory, Map<String, ?> settings, Consumer<StreamsBuilder> topology) {
    return Drivers.start(Drivers.config(Drivers.ALDER, directory, settings), topology);
  }

  /** Unpacks what {@link #send} sent. Each record has its own text as the header "origin". */
  static KStream<String, String> batches(StreamsBuilder builder) {
    Step unpack =
        (context, batch) -> {
          for (String text : batch.value().split(";", -1)) {
            String[] parts = text.split(",", -1);
            Record<String, String> record =
                new Record<>(parts[0], parts[2], Long.parseLong(parts[1]));
            record.headers().add("origin", text.getBytes(UTF_8));
            context.forward(record);
          }
        };
    return builder.<String, String>stream("in").process(processor(unpack));
  }

  /** Sends records of the form "key,time,value", and returns after the commit that follows. */
  static void send(TopologyTestDriver driver, String... records) {
    Drivers.input(driver, "in").pipeInput("batch", String.join(";", records), 0);
  }

  static List<TestRecord<String, String>> read(TopologyTestDriver driver, String topic) {
    return driver
        .createOutputTopic(topic, new StringDeserializer(), new StringDeserializer())
        .readRecordsToList();
  }

  static List<String> values(TopologyTestDriver driver, String topic) {
    return read(driver, topic).stream().map(TestRecord::value).toList();
  }

  static void await(CountDownLatch latch) throws InterruptedException {
    assertThat(latch.await(2, TimeUnit.MINUTES)).as("another thread got there").isTrue();
  }

  @SuppressWarnings("unchecked")
  private static <E extends Exception> void rethrow(Exception exception) throws E {
    throw (E) exception;
  }
}
