package io.alderstate.kafka.parallel;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.Engine;
import io.alderstate.kafka.AlderStores;
import io.alderstate.kafka.ParallelProcessors;
import io.alderstate.kafka.testing.Drivers;
import io.alderstate.kafka.testing.Eventually;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.streams.TopologyTestDriver;
import org.apache.kafka.streams.kstream.Materialized;
import org.apache.kafka.streams.kstream.Windowed;
import org.apache.kafka.streams.kstream.internals.SessionWindow;
import org.apache.kafka.streams.processor.api.Processor;
import org.apache.kafka.streams.processor.api.ProcessorSupplier;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.SessionStore;
import org.apache.kafka.streams.state.StoreBuilder;
import org.apache.kafka.streams.state.Stores;
import org.apache.kafka.streams.state.TimestampedKeyValueStore;
import org.apache.kafka.streams.state.ValueAndTimestamp;
import org.apache.kafka.streams.state.VersionedKeyValueStore;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What workers share, what they do not, and what happens when one overtakes another. */
class SharedTreeTest {
  private static final Duration MINUTE = Duration.ofMinutes(1);
  private static final long YEARS_LATER = 1_700_000_000_000L;

  @TempDir Path directory;

  @ParameterizedTest
  @EnumSource(Engine.class)
  void twoWorkersAreInsideOneTreeAtOnce(Engine engine) throws Exception {
    List<Thread> workers = new CopyOnWriteArrayList<>();
    AtomicBoolean seenTogether = new AtomicBoolean();
    CyclicBarrier meeting = new CyclicBarrier(2);
    Jobs.Step step =
        (context, record) -> {
          KeyValueStore<String, String> store = Jobs.store(context);
          store.put(record.key(), record.value());
          meeting.await(2, TimeUnit.MINUTES);
          // Neither record has finished, so this can only come from the tree itself.
          context.forward(record.withValue(store.get(record.key().equals("a") ? "b" : "a")));
          for (int i = 0; i < 20_000 && !seenTogether.get(); i++) {
            store.put(record.key() + Integer.reverse(i % 1_000), "value");
          }
        };
    ExecutorService watcher = Executors.newSingleThreadExecutor();
    try (TopologyTestDriver driver =
        Jobs.start(
            directory,
            Map.of("alder.engine", engine.toString()),
            Jobs.keyValueStore().withLoggingDisabled(),
            ParallelProcessors.of(Jobs.processor(step), 2, noting(workers)),
            (key, value) -> {})) {
      watcher.execute(
          () -> {
            while (!seenTogether.get() && !Thread.interrupted()) {
              seenTogether.set(areAllWritingTheTree(workers));
              LockSupport.parkNanos(200_000);
            }
          });
      Eventually.until(
          "both workers are seen in the tree",
          () -> {
            String value = "v" + System.nanoTime();
            Jobs.send(driver, "a,0," + value, "b,0," + value);
            assertThat(Jobs.values(driver, "out")).containsExactly(value, value);
            return seenTogether.get();
          });
    } finally {
      watcher.shutdownNow();
    }
    assertThat(workers).hasSize(2).noneMatch(Thread::isAlive);
  }

  @Test
  void aSlowKeyHoldsUpNoOtherKeyNorItsOutput() {
    int others = 1_000;
    CountDownLatch emitted = new CountDownLatch(others);
    Jobs.Step step =
        (context, record) -> {
          if (record.key().equals("slow")) {
            Jobs.await(emitted);
          }
          context.forward(record);
        };
    try (TopologyTestDriver driver = start(Jobs.keyValueStore(), step, emitted)) {
      Jobs.send(
          driver,
          Stream.concat(
                  Stream.of("slow,0,first", "slow,0,second"),
                  IntStream.range(0, others).mapToObj(key -> key + ",0,other"))
              .toArray(String[]::new));

      assertThat(Jobs.values(driver, "out")).hasSize(others + 2).endsWith("first", "second");
    }
  }

  @Test
  void eachWorkerHasItsOwnProcessorAndSerializers() {
    CyclicBarrier meeting = new CyclicBarrier(4);
    Set<Object> contexts = ConcurrentHashMap.newKeySet();
    Jobs.Step step =
        (context, record) -> {
          meeting.await(2, TimeUnit.MINUTES);
          contexts.add(context);
          Jobs.store(context).put(record.key(), record.value());
          context
              .<TimestampedKeyValueStore<String, String>>getStateStore("own")
              .put(record.key(), ValueAndTimestamp.make(record.value(), 0));
        };
    class WithStore implements ProcessorSupplier<String, String, String, String> {
      @Override
      public Processor<String, String, String, String> get() {
        return Jobs.processor(step).get();
      }

      @Override
      public Set<StoreBuilder<?>> stores() {
        return Set.of(
            Stores.timestampedKeyValueStoreBuilder(
                AlderStores.timestampedKeyValueStore("own"), null, new OneThreadSerde()));
      }
    }
    try (TopologyTestDriver driver =
        Jobs.start(
            directory,
            Map.of("default.value.serde", OneThreadSerde.class),
            Jobs.keyValueStore(),
            ParallelProcessors.of(new WithStore(), 4),
            (key, value) -> {})) {
      Jobs.send(driver, "a,0,1", "b,0,2", "c,0,3", "d,0,4");

      assertThat(contexts).hasSize(4);
      for (String changelog : List.of("app-store-changelog", "app-own-changelog")) {
        assertThat(Jobs.values(driver, changelog)).containsExactlyInAnyOrder("1", "2", "3", "4");
      }
    }
  }

  @Test
  void theChangelogEndsInWhatTheStoreHoldsWhenTwoKeysWriteOneRow() {
    CountDownLatch firstWrote = new CountDownLatch(1);
    CountDownLatch secondEmitted = new CountDownLatch(1);
    Jobs.Step step =
        (context, record) -> {
          if (record.key().equals("first")) {
            Jobs.store(context).put("row", "first");
            firstWrote.countDown();
            Jobs.await(secondEmitted);
          } else {
            Jobs.await(firstWrote);
            Jobs.store(context).put("row", "second");
            context.forward(record);
          }
        };
    try (TopologyTestDriver driver = start(Jobs.keyValueStore(), step, secondEmitted)) {
      Jobs.send(driver, "first,0,x", "second,0,x");

      assertThat(driver.<String, String>getKeyValueStore("store").get("row")).isEqualTo("second");
      assertThat(Jobs.values(driver, "app-store-changelog")).endsWith("second");
    }
  }

  @Test
  void aKeyThatRunsAheadExpiresNothingOfOneThatLags() {
    Jobs.Step step =
        (context, record) -> {
          SessionStore<String, String> store = context.getStateStore("store");
          long time = record.timestamp();
          store.put(new Windowed<>(record.key(), new SessionWindow(time, time)), record.value());
          try (KeyValueIterator<Windowed<String>, String> own = store.fetch(record.key())) {
            context.forward(record.withValue(own.next().value));
          }
        };
    StoreBuilder<?> sessions =
        Stores.sessionStoreBuilder(AlderStores.sessionStore("store", MINUTE), null, null);
    try (TopologyTestDriver driver = overtaking(sessions, step)) {
      assertThat(Jobs.values(driver, "out")).containsExactly("ahead", "behind");
      assertThat(EveryStore.rows(driver.getSessionStore("store").fetch(null, null)))
          .contains("ahead")
          .doesNotContain("behind");
    }
  }

  @Test
  void versionsAreLoggedInAnOrderThatARestoreAccepts() {
    Jobs.Step step =
        (context, record) -> {
          VersionedKeyValueStore<String, String> store = context.getStateStore("store");
          store.put(record.key(), record.value(), record.timestamp());
          context.forward(record);
        };
    StoreBuilder<?> versions =
        Stores.versionedKeyValueStoreBuilder(
            AlderStores.versionedKeyValueStore("store", MINUTE), null, null);
    try (TopologyTestDriver driver = overtaking(versions, step)) {
      assertThat(driver.getVersionedKeyValueStore("store").get("slow").value()).isEqualTo("behind");
      assertThat(Jobs.values(driver, "app-store-changelog")).containsExactly("behind", "ahead");
    }
  }

  @Test
  void workersReadAGlobalStoreOfAnyKind() {
    Jobs.Step step =
        (context, record) -> {
          TimestampedKeyValueStore<String, String> names = context.getStateStore("names");
          context.forward(record.withValue(names.get(record.key()).value()));
        };
    try (TopologyTestDriver driver =
        Jobs.start(
            directory,
            Map.of(),
            builder -> {
              builder.globalTable("names", Materialized.as(Stores.inMemoryKeyValueStore("names")));
              Jobs.batches(builder)
                  .process(ParallelProcessors.of(Jobs.processor(step), 2))
                  .to("out");
            })) {
      Drivers.input(driver, "names").pipeInput("a", "alder");
      Jobs.send(driver, "a,0,x");

      assertThat(Jobs.values(driver, "out")).containsExactly("alder");
    }
  }

  /** Processes two records, of which the second is years later and finishes first. */
  private TopologyTestDriver overtaking(StoreBuilder<?> store, Jobs.Step step) {
    CountDownLatch emitted = new CountDownLatch(1);
    Jobs.Step lagging =
        (context, record) -> {
          if (record.key().equals("slow")) {
            Jobs.await(emitted);
          }
          step.process(context, record);
        };
    TopologyTestDriver driver = start(store, lagging, emitted);
    Jobs.send(driver, "slow,5,behind", "fast," + YEARS_LATER + ",ahead");
    return driver;
  }

  private TopologyTestDriver start(StoreBuilder<?> store, Jobs.Step step, CountDownLatch emitted) {
    return Jobs.start(
        directory,
        Map.of(),
        store,
        ParallelProcessors.of(Jobs.processor(step), 2),
        (key, value) -> emitted.countDown());
  }

  private static ThreadFactory noting(List<Thread> threads) {
    return task -> {
      Thread thread = new Thread(task);
      threads.add(thread);
      return thread;
    };
  }

  /** The JVM stops all threads to take their stacks, so this sees one instant. */
  private static boolean areAllWritingTheTree(List<Thread> threads) {
    long[] ids = threads.stream().mapToLong(Thread::getId).toArray();
    return Stream.of(ManagementFactory.getThreadMXBean().getThreadInfo(ids, Integer.MAX_VALUE))
        .allMatch(
            thread ->
                thread != null
                    && thread.getThreadState() == Thread.State.RUNNABLE
                    && Stream.of(thread.getStackTrace())
                        .anyMatch(
                            frame ->
                                frame.getClassName().startsWith("io.alderstate.engine.")
                                    && frame.getMethodName().equals("put")));
  }

  /** Strings, from a serializer that fails if a second thread uses it. */
  public static final class OneThreadSerde extends Serdes.WrapperSerde<String> {
    public OneThreadSerde() {
      this(new AtomicReference<>());
    }

    private OneThreadSerde(AtomicReference<Thread> user) {
      super(
          (topic, text) -> {
            user.compareAndSet(null, Thread.currentThread());
            assertThat(user.get()).isSameAs(Thread.currentThread());
            return text.getBytes(UTF_8);
          },
          new StringDeserializer());
    }
  }
}
