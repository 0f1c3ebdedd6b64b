package io.alderstate.flink.testing;

import java.io.Closeable;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import org.apache.flink.api.common.ExecutionConfig;
import org.apache.flink.api.common.JobID;
import org.apache.flink.api.common.state.CheckpointListener;
import org.apache.flink.api.common.state.ListState;
import org.apache.flink.api.common.state.MapState;
import org.apache.flink.api.common.state.State;
import org.apache.flink.api.common.state.StateDescriptor;
import org.apache.flink.api.common.state.ValueState;
import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.api.common.typeutils.base.StringSerializer;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.core.fs.CloseableRegistry;
import org.apache.flink.metrics.Gauge;
import org.apache.flink.metrics.MetricGroup;
import org.apache.flink.metrics.groups.UnregisteredMetricsGroup;
import org.apache.flink.runtime.execution.Environment;
import org.apache.flink.runtime.jobgraph.JobVertexID;
import org.apache.flink.runtime.operators.testutils.MockEnvironment;
import org.apache.flink.runtime.state.CheckpointableKeyedStateBackend;
import org.apache.flink.runtime.state.KeyGroupRange;
import org.apache.flink.runtime.state.KeyGroupRangeAssignment;
import org.apache.flink.runtime.state.KeyedStateBackendParametersImpl;
import org.apache.flink.runtime.state.KeyedStateHandle;
import org.apache.flink.runtime.state.LocalRecoveryConfig;
import org.apache.flink.runtime.state.LocalSnapshotDirectoryProviderImpl;
import org.apache.flink.runtime.state.StateBackend;
import org.apache.flink.runtime.state.TestTaskStateManager;
import org.apache.flink.runtime.state.storage.JobManagerCheckpointStorage;
import org.apache.flink.runtime.state.ttl.TtlTimeProvider;
import org.apache.flink.runtime.taskmanager.TaskManagerRuntimeInfo;
import org.apache.flink.runtime.util.TestingTaskManagerRuntimeInfo;

/** A keyed backend outside any job, with strings for keys and namespaces. */
public final class Task implements AutoCloseable {
  public static final int KEY_GROUPS = 16;
  public static final String NAMESPACE = "namespace";

  public final CheckpointableKeyedStateBackend<String> backend;

  /** What the backend has failed the task with. */
  public final List<Throwable> failures = new CopyOnWriteArrayList<>();

  private final MockEnvironment environment;
  private final Map<String, Gauge<?>> gauges = new HashMap<>();

  /** Says how to open a task. */
  public static final class Builder {
    private final StateBackend factory;
    private int keyGroups = KEY_GROUPS;
    private TypeSerializer<String> keys = StringSerializer.INSTANCE;
    private int index;
    private int parallelism = 1;
    private List<KeyedStateHandle> handles = List.of();
    private TtlTimeProvider clock = TtlTimeProvider.DEFAULT;
    private LocalRecoveryConfig local = LocalRecoveryConfig.BACKUP_AND_RECOVERY_DISABLED;
    private TaskManagerRuntimeInfo taskManager = new TestingTaskManagerRuntimeInfo();
    private Consumer<Closeable> cancellation = registry -> {};
    private ClassLoader userCode = Task.class.getClassLoader();

    private final ExecutionConfig job = new ExecutionConfig();

    private Builder(StateBackend factory) {
      this.factory = factory;
    }

    public Builder keyGroups(int count) {
      keyGroups = count;
      return this;
    }

    /** The caller then has to cast the backend to that type of key. */
    @SuppressWarnings("unchecked")
    public Builder keys(TypeSerializer<?> serializer) {
      keys = (TypeSerializer<String>) serializer;
      return this;
    }

    public Builder subtask(int index, int parallelism) {
      this.index = index;
      this.parallelism = parallelism;
      return this;
    }

    public Builder clock(TtlTimeProvider clock) {
      this.clock = clock;
      return this;
    }

    public Builder localCopiesIn(Path directory) {
      local =
          LocalRecoveryConfig.backupAndRecoveryEnabled(
              new LocalSnapshotDirectoryProviderImpl(
                  directory.toFile(), new JobID(), new JobVertexID(), 0));
      return this;
    }

    public Builder compressed(boolean compressed) {
      job.setUseSnapshotCompression(compressed);
      return this;
    }

    public Builder userCode(ClassLoader loader) {
      userCode = loader;
      return this;
    }

    public Builder tempFilesIn(Path directory) {
      taskManager = new TestingTaskManagerRuntimeInfo(new Configuration(), directory.toFile());
      return this;
    }

    /** Hands out what Flink closes to cancel a task that is restoring. */
    public Builder cancellation(Consumer<Closeable> receiver) {
      cancellation = receiver;
      return this;
    }

    public Task restore(KeyedStateHandle... handles) throws Exception {
      return restore(List.of(handles));
    }

    public Task restore(List<KeyedStateHandle> handles) throws Exception {
      this.handles = handles;
      return open();
    }

    public Task open() throws Exception {
      return new Task(this);
    }
  }

  public static Builder on(StateBackend factory) {
    return new Builder(factory);
  }

  public static Builder onAlder(String... settings) {
    return on(Backends.alder(settings));
  }

  public static Builder withoutSpilling(String... settings) {
    return on(Backends.withoutSpilling(settings));
  }

  private Task(Builder plan) throws Exception {
    environment =
        MockEnvironment.builder()
            .setTaskName("the task")
            .setTaskManagerRuntimeInfo(plan.taskManager)
            .setUserCodeClassLoader(plan.userCode)
            .setExecutionConfig(plan.job)
            .setManagedMemorySize(64 << 20)
            .setTaskStateManager(
                TestTaskStateManager.builder().setLocalRecoveryConfig(plan.local).build())
            .build();
    environment.setCheckpointStorageAccess(
        new JobManagerCheckpointStorage().createCheckpointStorage(new JobID()));
    KeyGroupRange range =
        KeyGroupRangeAssignment.computeKeyGroupRangeForOperatorIndex(
            plan.keyGroups, plan.parallelism, plan.index);
    // As in a job, this registry is closed as soon as the backend exists.
    try (CloseableRegistry restoring = new CloseableRegistry()) {
      plan.cancellation.accept(restoring);
      backend =
          plan.factory.createKeyedStateBackend(
              new KeyedStateBackendParametersImpl<>(
                  recordingFailures(),
                  new JobID(),
                  "the-operator",
                  plan.keys,
                  plan.keyGroups,
                  range,
                  environment.getTaskKvStateRegistry(),
                  plan.clock,
                  new GaugeCollector(),
                  plan.handles.stream()
                      .map(handle -> handle.getIntersection(range))
                      .filter(Objects::nonNull)
                      .toList(),
                  restoring));
    } catch (Exception e) {
      environment.close();
      throw e;
    }
  }

  /** Before Flink 2, the mock itself takes only one failure, and only if it is expected. */
  private Environment recordingFailures() {
    InvocationHandler handler =
        (proxy, method, args) -> {
          if (method.getName().equals("failExternally")) {
            failures.add((Throwable) args[0]);
            return null;
          }
          return method.invoke(environment, args);
        };
    return (Environment)
        Proxy.newProxyInstance(
            Task.class.getClassLoader(), new Class<?>[] {Environment.class}, handler);
  }

  /** Makes {@code key} the current one. */
  public Task key(Object key) {
    backend.setCurrentKey(key.toString());
    return this;
  }

  public boolean owns(Object key, int keyGroups) {
    int group = KeyGroupRangeAssignment.assignToKeyGroup(key.toString(), keyGroups);
    return backend.getKeyGroupRange().contains(group);
  }

  public <S extends State> S state(StateDescriptor<S, ?> descriptor) throws Exception {
    return backend.getPartitionedState(NAMESPACE, StringSerializer.INSTANCE, descriptor);
  }

  public ValueState<Long> value() throws Exception {
    return state(States.value());
  }

  public ListState<Long> list() throws Exception {
    return state(States.list());
  }

  public MapState<Integer, Long> map() throws Exception {
    return state(States.map());
  }

  /** Gives each of the keys from 0 to {@code keys} the value {@code value}. */
  public Task fill(int keys, long value) throws Exception {
    for (int key = 0; key < keys; key++) {
      key(key).value().update(value);
    }
    return this;
  }

  public void confirm(long checkpointId) throws Exception {
    ((CheckpointListener) backend).notifyCheckpointComplete(checkpointId);
  }

  public void abort(long checkpointId) throws Exception {
    ((CheckpointListener) backend).notifyCheckpointAborted(checkpointId);
  }

  public long metric(String name) {
    return gauge(name).longValue();
  }

  public Number gauge(String name) {
    return (Number) gauges.get(name).getValue();
  }

  @Override
  public void close() throws Exception {
    backend.close();
    backend.dispose();
    environment.close();
  }

  private final class GaugeCollector extends UnregisteredMetricsGroup {
    @Override
    public MetricGroup addGroup(String name) {
      return this;
    }

    @Override
    public <T, G extends Gauge<T>> G gauge(String name, G gauge) {
      gauges.put(name, gauge);
      return gauge;
    }
  }
}
