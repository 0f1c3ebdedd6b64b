package io.alderstate.kafka.broker;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.apache.kafka.streams.StreamsConfig;

/**
 * Input for several pipelines, in steps, with what happens to the application before each step. A
 * step ends in a commit, and nothing else commits, so a run's results do not depend on its timing.
 */
record Script(List<Pipeline> pipelines, List<Step> steps, Map<String, String> settings) {
  enum Restart {
    NONE,
    CLEAN,
    /** Leaves the files as a killed process would. Under exactly-once it dies in a transaction. */
    CRASH,
    /** A clean stop, and a start on an empty state directory. */
    NEW_DISK
  }

  /**
   * A record of a pipeline's left or right stream. Times lie near 0, because Kafka's cache walks
   * every segment from there at the first emit on close.
   */
  record Input(Pipeline pipeline, boolean right, String key, String value, long time) {}

  record Step(Restart before, List<Input> inputs) {}

  /** Returns the same script with every restart replaced by {@code restart}. */
  Script withRestarts(Restart restart) {
    List<Step> changed =
        steps.stream()
            .map(step -> step.before() == Restart.NONE ? step : new Step(restart, step.inputs()))
            .toList();
    return new Script(pipelines, changed, settings);
  }

  /** Returns the same input, at the same offsets, for fewer pipelines. */
  Script only(Predicate<Pipeline> wanted) {
    return new Script(pipelines.stream().filter(wanted).toList(), steps, settings);
  }

  Script with(String setting, String value) {
    Map<String, String> changed = new HashMap<>(settings);
    changed.put(setting, value);
    return new Script(pipelines, steps, changed);
  }

  boolean isExactlyOnce() {
    return StreamsConfig.EXACTLY_ONCE_V2.equals(settings.get("processing.guarantee"));
  }
}
