package io.alderstate.comparisons.kafka.bench;

import static java.util.Objects.requireNonNull;

import java.util.function.Consumer;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.processor.api.Processor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.state.StoreBuilder;
import org.jspecify.annotations.Nullable;

/** A processor that gives a store its place in a topology, and leaves the work to callbacks. */
final class StoreOwner implements Processor<byte[], byte[], Void, Void> {
  static final String INPUT = "input";

  private final Consumer<ProcessorContext<Void, Void>> onInit;
  private final Consumer<ProcessorContext<Void, Void>> onRecord;
  private @Nullable ProcessorContext<Void, Void> context;

  private StoreOwner(
      Consumer<ProcessorContext<Void, Void>> onInit,
      Consumer<ProcessorContext<Void, Void>> onRecord) {
    this.onInit = onInit;
    this.onRecord = onRecord;
  }

  static Topology topology(StoreBuilder<?> store, Consumer<ProcessorContext<Void, Void>> onInit) {
    return topology(store, onInit, context -> {});
  }

  static Topology topology(
      StoreBuilder<?> store,
      Consumer<ProcessorContext<Void, Void>> onInit,
      Consumer<ProcessorContext<Void, Void>> onRecord) {
    return new Topology()
        .addSource("source", new ByteArrayDeserializer(), new ByteArrayDeserializer(), INPUT)
        .addProcessor("owner", () -> new StoreOwner(onInit, onRecord), "source")
        .addStateStore(store, "owner");
  }

  @Override
  public void init(ProcessorContext<Void, Void> context) {
    this.context = context;
    onInit.accept(context);
  }

  @Override
  public void process(Record<byte[], byte[]> record) {
    onRecord.accept(requireNonNull(context));
  }
}
