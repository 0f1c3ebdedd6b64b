package io.alderstate.kafka.internal.parallel;

import org.apache.kafka.streams.processor.api.FixedKeyProcessor;
import org.apache.kafka.streams.processor.api.FixedKeyProcessorContext;
import org.apache.kafka.streams.processor.api.FixedKeyRecord;
import org.apache.kafka.streams.processor.api.InternalFixedKeyRecordFactory;
import org.apache.kafka.streams.processor.api.Processor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;

/** Converts between the two kinds of processor. Every context involved is of both kinds. */
public final class FixedKeys {
  private FixedKeys() {}

  public static <K, VIn, VOut> Processor<K, VIn, K, VOut> ordinary(
      FixedKeyProcessor<K, VIn, VOut> processor) {
    return new Processor<>() {
      @Override
      @SuppressWarnings("unchecked") // The same types, through the other interface.
      public void init(ProcessorContext<K, VOut> context) {
        processor.init((FixedKeyProcessorContext<K, VOut>) context);
      }

      @Override
      public void process(Record<K, VIn> record) {
        processor.process(InternalFixedKeyRecordFactory.create(record));
      }

      @Override
      public void close() {
        processor.close();
      }
    };
  }

  public static <K, VIn, VOut> FixedKeyProcessor<K, VIn, VOut> fixed(
      Processor<K, VIn, K, VOut> processor) {
    return new FixedKeyProcessor<>() {
      @Override
      @SuppressWarnings("unchecked") // The same types, through the other interface.
      public void init(FixedKeyProcessorContext<K, VOut> context) {
        processor.init((ProcessorContext<K, VOut>) context);
      }

      @Override
      public void process(FixedKeyRecord<K, VIn> record) {
        processor.process(
            new Record<>(record.key(), record.value(), record.timestamp(), record.headers()));
      }

      @Override
      public void close() {
        processor.close();
      }
    };
  }
}
