package io.alderstate.kafka.broker;

import io.alderstate.kafka.AlderStores;
import io.alderstate.kafka.ParallelProcessors;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Properties;
import java.util.function.Consumer;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.ProcessorSupplier;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.Stores;

/** Counts the events of each key in a row of a chosen size, and reports each new count. */
public final class TallyApp {
  static final String STORE = "tally";

  private TallyApp() {}

  /**
   * Takes a file of settings and a row's size, and runs until it is killed or its parent has gone.
   */
  public static void main(String[] args) throws IOException {
    Properties config = new Properties();
    try (InputStream in = Files.newInputStream(Path.of(args[0]))) {
      config.load(in);
    }
    Instance unused =
        new Instance(
            config, topology(config.getProperty("application.id"), Integer.parseInt(args[1]), 0));
    System.in.transferTo(OutputStream.nullOutputStream());
    Runtime.getRuntime().halt(1);
  }

  static Consumer<StreamsBuilder> topology(String id, int rowBytes, int workers) {
    ProcessorSupplier<String, String, String, String> tally = () -> new Tally(rowBytes);
    return builder ->
        builder
            .addStateStore(
                Stores.keyValueStoreBuilder(
                    AlderStores.keyValueStore(STORE), Serdes.String(), Serdes.String()))
            .<String, String>stream(id + "-events")
            .process(workers == 0 ? tally : ParallelProcessors.of(tally, workers), STORE)
            .to(id + "-results");
  }

  private static final class Tally extends ContextualProcessor<String, String, String, String> {
    private final int rowBytes;

    Tally(int rowBytes) {
      this.rowBytes = rowBytes;
    }

    @Override
    public void process(Record<String, String> event) {
      KeyValueStore<String, String> store = context().getStateStore(STORE);
      String padding = event.key().repeat(rowBytes / event.key().length());
      String row = store.get(event.key());
      // A row with another key's padding does not parse.
      int count = 1 + (row == null ? 0 : Integer.parseInt(row.replace(padding, "")));
      store.put(event.key(), padding + count);
      context().forward(event.withValue(Integer.toString(count)));
    }
  }
}
