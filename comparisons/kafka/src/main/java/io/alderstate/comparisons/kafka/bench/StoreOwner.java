package io.alderstate.comparisons.kafka.bench;

import java.util.function.Consumer;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.processor.api.Processor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.state.StoreBuilder;

/** A processor that only gives a store its place in a topology. */
final class StoreOwner implements Processor<byte[], byte[], Void, Void> {
  static final String INPUT = "input";

  private final Consumer<ProcessorContext<Void, Void>> onInit;

  private StoreOwner(Consumer<ProcessorContext<Void, Void>> onInit) {
    this.onInit = onInit;
  }

  static Topology topology(StoreBuilder<?> store, Consumer<ProcessorContext<Void, Void>> onInit) {
    return new Topology()
        .addSource("source", new ByteArrayDeserializer(), new ByteArrayDeserializer(), INPUT)
        .addProcessor("owner", () -> new StoreOwner(onInit), "source")
        .addStateStore(store, "owner");
  }

  @Override
  public void init(ProcessorContext<Void, Void> context) {
    onInit.accept(context);
  }

  @Override
  public void process(Record<byte[], byte[]> record) {}
}
