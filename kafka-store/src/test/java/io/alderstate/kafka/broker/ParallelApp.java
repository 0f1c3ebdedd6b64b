package io.alderstate.kafka.broker;

import io.alderstate.kafka.AlderStores;
import io.alderstate.kafka.ParallelProcessors;
import java.io.IOException;
import java.io.OutputStream;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.Properties;
import java.util.concurrent.ThreadLocalRandom;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.processor.api.ContextualFixedKeyProcessor;
import org.apache.kafka.streams.processor.api.FixedKeyRecord;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.Stores;

/** Numbers the events of each key on eight workers, and sends "event=number" to the results. */
public final class ParallelApp {
  static final String STORE = "numbers";

  /** What a worker does after it has written an event's number, and before it forwards it. */
  interface Pause {
    void at(String key) throws InterruptedException;
  }

  private ParallelApp() {}

  /** Runs with the settings in a file until it is killed, or its parent has gone. */
  public static void main(String[] args) throws IOException {
    Properties config = new Properties();
    config.load(new StringReader(Files.readString(Path.of(args[0]))));
    start(config);
    System.in.transferTo(OutputStream.nullOutputStream());
    Runtime.getRuntime().halt(1);
  }

  static Instance start(Properties config) {
    return start(config, key -> Thread.sleep(ThreadLocalRandom.current().nextInt(4)));
  }

  static Instance start(Properties config, Pause pause) {
    String id = config.getProperty("application.id");
    return new Instance(
        config,
        builder ->
            builder
                .addStateStore(
                    Stores.keyValueStoreBuilder(
                        AlderStores.keyValueStore(STORE), Serdes.String(), Serdes.Long()))
                .<String, String>stream(id + "-events")
                .processValues(ParallelProcessors.of(() -> new Numbering(pause), 8), STORE)
                .to(id + "-results"));
  }

  private static final class Numbering extends ContextualFixedKeyProcessor<String, String, String> {
    private final Pause pause;

    Numbering(Pause pause) {
      this.pause = pause;
    }

    @Override
    public void process(FixedKeyRecord<String, String> event) {
      KeyValueStore<String, Long> numbers = context().getStateStore(STORE);
      long number = Objects.requireNonNullElse(numbers.get(event.key()), 0L);
      numbers.put(event.key(), number + 1);
      try {
        pause.at(event.key());
      } catch (InterruptedException e) {
        throw new InterruptException(e);
      }
      context().forward(event.withValue(event.value() + "=" + number));
    }
  }
}
