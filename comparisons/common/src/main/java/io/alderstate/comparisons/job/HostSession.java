package io.alderstate.comparisons.job;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.alderstate.comparisons.launch.Jvm;
import io.alderstate.comparisons.launch.Scratch;
import io.alderstate.comparisons.trial.Method;
import io.alderstate.comparisons.trial.Outcome;
import io.alderstate.comparisons.trial.Store;
import io.alderstate.comparisons.trial.Trial;
import io.alderstate.comparisons.trial.TrialProcess;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.UUID;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * A host, ready for trials. Flink's cluster runs inside each measured JVM. Kafka's broker has a JVM
 * of its own, so that its work and memory are not counted as the store's.
 */
final class HostSession implements AutoCloseable {
  private static final String BROKER = "io.alderstate.comparisons.kafka.job.Broker";
  private static final String LOADER = "io.alderstate.comparisons.kafka.job.InputTopic";

  /** These JVMs share the cores with the measured one, so they get the cheapest compiler and GC. */
  private static final List<String> MODEST =
      List.of("-Xmx1g", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1");

  private static final ObjectMapper JSON = new ObjectMapper();

  private final Host host;
  private final Jvm jvm;
  private final JobOptions options;
  private final Method method;
  private final String id = "alder-comparison-" + UUID.randomUUID();
  private final Scratch scratch;
  private @Nullable Child server;
  private String endpoint = "";

  HostSession(Host host, Jvm jvm, JobOptions options, Method method) throws IOException {
    this.host = host;
    this.jvm = jvm;
    this.options = options;
    this.method = method;
    this.scratch = new Scratch();
  }

  /** Puts the workload's input where its trials will read it. */
  void prepare(Workload workload) throws IOException, InterruptedException {
    if (host != Host.KAFKA) {
      return;
    }
    if (server == null) {
      server = new Child("The Kafka broker", jvm, MODEST, BROKER, scratch.path());
      endpoint = server.awaitAddress();
    }
    try (Scratch directory = new Scratch()) {
      writeTrial(workload, options.stores().get(0), directory.path());
      try (Child loader =
          new Child("Loading the input topic", jvm, MODEST, LOADER, directory.path())) {
        loader.awaitExit(events -> {});
      }
    }
  }

  Outcome run(String name, Workload workload, Store store, LongConsumer progress)
      throws IOException, InterruptedException {
    try (Scratch directory = new Scratch()) {
      writeTrial(workload, store, directory.path());
      try (Child trial =
          new Child(name, jvm, options.jvmArgs(method, store), host.trialClass, directory.path())) {
        trial.awaitExit(progress);
      }
      return JSON.readValue(
          directory.path().resolve(TrialProcess.OUTCOME_FILE).toFile(), Outcome.class);
    }
  }

  private void writeTrial(Workload workload, Store store, Path directory) throws IOException {
    Trial trial =
        new Trial(
            id + "-" + workload.name(),
            requireNonNull(workload.jobs().get(host)),
            workload.parameters(),
            workload.events(),
            store,
            method,
            directory.toString(),
            endpoint);
    JSON.writeValue(directory.resolve(TrialProcess.TRIAL_FILE).toFile(), trial);
  }

  @Override
  public void close() {
    if (server != null) {
      server.close();
    }
    scratch.close();
  }
}
