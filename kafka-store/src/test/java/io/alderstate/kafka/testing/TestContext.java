package io.alderstate.kafka.testing;

import static org.assertj.core.api.Assertions.assertThatNoException;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.alderstate.Engine;
import java.io.File;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.apache.kafka.common.record.TimestampType;
import org.apache.kafka.common.serialization.Serde;
import org.apache.kafka.streams.StreamsMetrics;
import org.apache.kafka.streams.processor.CommitCallback;
import org.apache.kafka.streams.processor.StateRestoreCallback;
import org.apache.kafka.streams.processor.StateStore;
import org.apache.kafka.streams.processor.StateStoreContext;
import org.apache.kafka.streams.processor.TaskId;
import org.apache.kafka.streams.processor.api.RecordMetadata;
import org.apache.kafka.streams.processor.internals.ProcessorRecordContext;
import org.apache.kafka.streams.processor.internals.RecordBatchingStateRestoreCallback;
import org.apache.kafka.streams.state.StoreSupplier;

/** Opens a bare store without a task, and plays the task's part. */
public final class TestContext implements StateStoreContext {
  private final Map<String, Object> configs;
  private RecordBatchingStateRestoreCallback callback;
  private RecordMetadata record;
  private File stateDir;

  public TestContext(Map<String, ?> configs) {
    this.configs = Map.copyOf(configs);
  }

  public static TestContext on(Engine engine) {
    return new TestContext(Map.of("alder.engine", engine.toString()));
  }

  /** Returns this context, or if {@code spills} one like it whose stores spill at a limit. */
  public TestContext spillingIf(boolean spills, Path directory, long maxBytes) {
    if (!spills) {
      return this;
    }
    String engine = Engine.DEFAULT.toString();
    assumeTrue(
        configs.getOrDefault("alder.engine", engine).equals(engine),
        "nearly every write waits for a flush, and Kafka's suites spill on every engine");
    Map<String, Object> tiny = new HashMap<>(configs);
    tiny.putAll(Map.of("alder.spill.enabled", true, "alder.max.bytes", maxBytes));
    TestContext context = new TestContext(tiny);
    context.stateDir = directory.toFile();
    return context;
  }

  /** If this context spills, waits until a store that is open has done so. */
  public void assertSpilled() {
    if (stateDir != null) {
      assertThatNoException()
          .isThrownBy(() -> Eventually.until("a store spills", () -> stateDir.list().length > 0));
    }
  }

  public <S extends StateStore> S open(StoreSupplier<S> supplier) {
    S store = supplier.get();
    store.init(this, store);
    return store;
  }

  /** Makes the following writes those of the input record at {@code offset} of "in". */
  public void processing(long offset) {
    record = new ProcessorRecordContext(0, offset, 0, "in", new RecordHeaders());
  }

  /** Restores the store opened last. */
  public void restore(List<ConsumerRecord<byte[], byte[]>> records) {
    callback.restoreBatch(records);
  }

  public static ConsumerRecord<byte[], byte[]> logged(byte[] key, byte[] value, long timestamp) {
    return new ConsumerRecord<>(
        "changelog",
        0,
        0,
        timestamp,
        TimestampType.CREATE_TIME,
        0,
        0,
        key,
        value,
        new RecordHeaders(),
        Optional.empty());
  }

  @Override
  public void register(StateStore store, StateRestoreCallback restore) {
    callback = (RecordBatchingStateRestoreCallback) restore;
  }

  @Override
  public void register(StateStore store, StateRestoreCallback restore, CommitCallback commit) {
    register(store, restore);
  }

  @Override
  public Optional<RecordMetadata> recordMetadata() {
    return Optional.ofNullable(record);
  }

  @Override
  public Map<String, Object> appConfigs() {
    return configs;
  }

  @Override
  public Map<String, Object> appConfigsWithPrefix(String prefix) {
    throw new AssertionError("Without a task, a store must not make clients.");
  }

  @Override
  public File stateDir() {
    if (stateDir == null) {
      throw new AssertionError("Without a task, a store must not touch the disk.");
    }
    return stateDir;
  }

  @Override
  public String applicationId() {
    return "test";
  }

  @Override
  public TaskId taskId() {
    return new TaskId(0, 0);
  }

  @Override
  public Serde<?> keySerde() {
    return null;
  }

  @Override
  public Serde<?> valueSerde() {
    return null;
  }

  @Override
  public StreamsMetrics metrics() {
    return null;
  }
}
