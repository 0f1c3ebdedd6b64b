package io.alderstate.kafka.parallel;

import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.kafka.ParallelProcessors;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.TopologyTestDriver;
import org.apache.kafka.streams.kstream.KStream;
import org.apache.kafka.streams.processor.Cancellable;
import org.apache.kafka.streams.processor.PunctuationType;
import org.apache.kafka.streams.processor.api.ContextualFixedKeyProcessor;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.FixedKeyRecord;
import org.apache.kafka.streams.processor.api.Processor;
import org.apache.kafka.streams.processor.api.ProcessorSupplier;
import org.apache.kafka.streams.processor.api.Record;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** No commit, punctuation or close happens with work in flight. */
class DrainTest {
  private static final Duration SECOND = Duration.ofSeconds(1);

  private final Thread streamThread = Thread.currentThread();

  @TempDir Path directory;

  @Test
  void aCommitTakesInWhatACacheDownstreamGotFromTheDrain() {
    Consumer<StreamsBuilder> job =
        builder -> {
          // The key stays, so that all of this is one task.
          KStream<String, String> parts =
              builder.<String, String>stream("in").flatMapValues(all -> List.of(all.split(";")));
          slowly(slowly(parts).groupByKey().reduce(String::concat).toStream()).to("out");
        };
    try (TopologyTestDriver driver = Jobs.start(directory, Map.of(), job)) {
      Jobs.send(driver, "x", "y");

      assertThat(Jobs.values(driver, "out")).containsExactly("xy");
    }
  }

  @Test
  void aCommitWaitsForAboutASecondOfWorkAtMost() {
    AtomicInteger arrived = new AtomicInteger();
    AtomicInteger done = new AtomicInteger();
    List<Integer> waiting = new CopyOnWriteArrayList<>();
    Jobs.Step step =
        (context, record) -> {
          Thread.sleep(50);
          waiting.add(arrived.get() - done.getAndIncrement());
        };
    try (TopologyTestDriver driver =
        start(
            in ->
                in.peek((key, value) -> arrived.incrementAndGet())
                    .process(ParallelProcessors.of(Jobs.processor(step), 8)))) {
      Jobs.send(driver, Collections.nCopies(30, "hot,0,x").toArray(String[]::new));
    }

    // Twenty in flight, and the one that the stream thread holds.
    assertThat(waiting).hasSize(30).allMatch(records -> records <= 21);
  }

  @Test
  void aPunctuatorDownstreamHasSeenEveryEarlierRecord() {
    List<String> events = new ArrayList<>();
    ProcessorSupplier<String, String, String, String> downstream =
        Jobs.processor(
            context ->
                context.schedule(SECOND, PunctuationType.STREAM_TIME, time -> events.add("tick")),
            (context, record) -> events.add(record.value()));
    try (TopologyTestDriver driver = start(in -> slowly(in).process(downstream))) {
      Jobs.send(driver, "a,0,x", "a,0,y");

      assertThat(events).containsExactly("x", "y", "tick");
    }
  }

  @Test
  void whatInitSchedulesRunsOnceAndAnyWorkerCanCancelIt() {
    List<Cancellable> schedules = new ArrayList<>();
    ProcessorSupplier<String, String, String, String> ticking =
        Jobs.processor(
            context ->
                schedules.add(
                    context.schedule(
                        SECOND,
                        PunctuationType.WALL_CLOCK_TIME,
                        time -> context.forward(new Record<>("key", "tick", time)))),
            (context, record) -> schedules.get(3).cancel());
    try (TopologyTestDriver driver =
        start(in -> in.process(ParallelProcessors.of(ticking, 4)).to("out"))) {
      driver.advanceWallClockTime(SECOND);
      assertThat(Jobs.values(driver, "out")).containsExactly("tick");

      Jobs.send(driver, "a,0,cancel");
      driver.advanceWallClockTime(SECOND);
      assertThat(Jobs.values(driver, "out")).isEmpty();
    }
  }

  @Test
  void aWorkerCanScheduleAPunctuation() {
    Jobs.Step step =
        (context, record) ->
            context.schedule(
                SECOND, PunctuationType.WALL_CLOCK_TIME, time -> context.forward(record));
    try (TopologyTestDriver driver =
        start(in -> in.process(ParallelProcessors.of(Jobs.processor(step), 2)).to("out"))) {
      Jobs.send(driver, "a,0,x", "b,0,y");
      assertThat(Jobs.values(driver, "out")).isEmpty();

      driver.advanceWallClockTime(SECOND);
      assertThat(Jobs.values(driver, "out")).containsExactlyInAnyOrder("x", "y");
    }
  }

  @Test
  void aCloseFinishesTheWorkAndThenClosesEveryCopy() {
    List<String> events = new CopyOnWriteArrayList<>();
    class Farewell extends ContextualProcessor<String, String, String, String> {
      @Override
      public void process(Record<String, String> record) {}

      @Override
      public void close() {
        context().forward(new Record<>("key", "farewell", 0));
      }
    }
    class Closing implements Processor<String, String, String, String> {
      @Override
      public void process(Record<String, String> record) {
        awaitDrain();
        events.add(record.value());
      }

      @Override
      public void close() {
        events.add("closed");
      }
    }
    start(in -> in.process(Farewell::new).process(ParallelProcessors.of(Closing::new, 2))).close();

    assertThat(events).containsExactly("farewell", "closed", "closed");
  }

  private TopologyTestDriver start(Consumer<KStream<String, String>> job) {
    return Jobs.start(directory, Map.of(), builder -> job.accept(Jobs.batches(builder)));
  }

  /** Passes records on, from workers that finish none unless they are drained. */
  private KStream<String, String> slowly(KStream<String, String> records) {
    class Slow extends ContextualFixedKeyProcessor<String, String, String> {
      @Override
      public void process(FixedKeyRecord<String, String> record) {
        awaitDrain();
        context().forward(record);
      }
    }
    return records.processValues(ParallelProcessors.of(Slow::new, 2));
  }

  private void awaitDrain() {
    while (Stream.of(streamThread.getStackTrace())
        .noneMatch(frame -> frame.getMethodName().equals("drain"))) {
      assertThat(Thread.interrupted()).as("stopped without a drain").isFalse();
      LockSupport.parkNanos(1_000_000);
    }
  }
}
