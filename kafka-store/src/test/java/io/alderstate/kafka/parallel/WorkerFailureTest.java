package io.alderstate.kafka.parallel;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.alderstate.kafka.ParallelProcessors;
import io.alderstate.kafka.testing.KafkaRelease;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.kafka.streams.TopologyTestDriver;
import org.apache.kafka.streams.errors.StreamsException;
import org.apache.kafka.streams.kstream.ForeachAction;
import org.apache.kafka.streams.processor.api.ProcessorSupplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** An exception on a worker meets the handlers that it would meet on the stream thread. */
class WorkerFailureTest {
  private static final Map<String, Object> SKIPPING =
      Map.of("processing.exception.handler", DeadLetters.class);

  @TempDir Path directory;

  @Test
  void aHandlerThatSkipsSeesWhatItSeesWithoutWorkers() {
    ProcessorSupplier<String, String, String, String> failing =
        Jobs.processor(
            (context, record) -> {
              Jobs.store(context).put(record.key(), record.value());
              context.forward(record);
              switch (record.value()) {
                case "unchecked" -> throw new IllegalStateException();
                case "checked" -> throw new IOException();
                case "no child" -> context.forward(record, "nobody");
                case "no store" -> context.getStateStore("nothing");
                default -> context.forward(record.withValue("done"));
              }
            });

    List<List<String>> sequential = skipFailures(failing);

    assertThat(sequential.get(0))
        .hasSize(5)
        .contains("work in@0 3 b=checked IOException b,3,checked");
    assertThat(skipFailures(ParallelProcessors.of(failing, 4))).isEqualTo(sequential);
  }

  @Test
  void byDefaultTheTaskFailsAndCommitsNothingMore() {
    RuntimeException thrown = new IllegalStateException("no");
    Jobs.Step step =
        (context, record) -> {
          if (record.value().equals("bad")) {
            throw thrown;
          }
        };
    try (TopologyTestDriver driver = start(Map.of(), step)) {
      Jobs.send(driver, "a,0,good");

      assertThatThrownBy(() -> Jobs.send(driver, "a,0,bad"))
          .isExactlyInstanceOf(StreamsException.class)
          .hasMessageContaining("processor=work, topic=in, partition=0, offset=1")
          .cause()
          .isSameAs(thrown);
      assertThatThrownBy(() -> Jobs.send(driver, "b,0,good")).cause().isSameAs(thrown);
      assertThatThrownBy(() -> driver.advanceWallClockTime(Duration.ZERO)).cause().isSameAs(thrown);
    }
  }

  @Test
  void noHandlerCanSkipAnError() {
    Error thrown = new StackOverflowError();
    Jobs.Step step =
        (context, record) -> {
          throw thrown;
        };
    try (TopologyTestDriver driver = start(SKIPPING, step)) {
      assertThatThrownBy(() -> Jobs.send(driver, "a,0,x")).isSameAs(thrown);
      assertThatThrownBy(() -> Jobs.send(driver, "b,0,x")).rootCause().isSameAs(thrown);
    }
  }

  @Test
  void noHandlerCanSkipTheMemoryLimit() {
    Map<String, Object> settings = new HashMap<>(SKIPPING);
    settings.put("alder.max.bytes", 1 << 20);
    settings.put("alder.spill.enabled", false);
    Jobs.Step step = (context, record) -> Jobs.store(context).put("row", "x".repeat(2 << 20));
    try (TopologyTestDriver driver = start(settings, step)) {
      assertThatThrownBy(() -> Jobs.send(driver, "a,0,x")).hasMessageContaining("alder.max.bytes");
    }
  }

  private TopologyTestDriver start(Map<String, ?> settings, Jobs.Step step) {
    return Jobs.start(
        directory,
        settings,
        Jobs.keyValueStore(),
        ParallelProcessors.of(Jobs.processor(step), 2),
        (key, value) -> {});
  }

  private List<List<String>> skipFailures(ProcessorSupplier<String, String, String, String> job) {
    ForeachAction<String, String> downstream =
        (key, value) -> {
          if (value.equals("downstream")) {
            throw new UnsupportedOperationException();
          }
        };
    DeadLetters.UNSENT.clear();
    try (TopologyTestDriver driver =
        Jobs.start(directory, SKIPPING, Jobs.keyValueStore(), job, downstream)) {
      Jobs.send(driver, "a,1,unchecked", "a,2,good", "b,3,checked");
      Jobs.send(driver, "c,4,no child", "d,5,no store", "e,6,downstream", "b,7,good");
      return Stream.of("dead", "out", "app-store-changelog")
          .map(
              topic ->
                  topic.equals("dead") && !KafkaRelease.isAtLeast("4.2")
                      ? List.copyOf(DeadLetters.UNSENT)
                      : Jobs.values(driver, topic))
          .map(values -> values.stream().sorted().toList())
          .toList();
    }
  }
}
