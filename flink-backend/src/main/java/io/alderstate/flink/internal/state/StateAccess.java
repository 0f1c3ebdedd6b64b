package io.alderstate.flink.internal.state;

import io.alderstate.flink.internal.compat.KeyedBackendBase;
import io.alderstate.flink.internal.compat.Tracking;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.flink.api.common.ExecutionConfig;
import org.apache.flink.api.common.state.AggregatingStateDescriptor;
import org.apache.flink.api.common.state.ReducingStateDescriptor;
import org.apache.flink.api.common.state.State;
import org.apache.flink.api.common.state.StateDescriptor;
import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.api.java.tuple.Tuple2;
import org.apache.flink.core.fs.CloseableRegistry;
import org.apache.flink.runtime.state.KeyGroupedInternalPriorityQueue;
import org.apache.flink.runtime.state.Keyed;
import org.apache.flink.runtime.state.PriorityComparable;
import org.apache.flink.runtime.state.StateBackend;
import org.apache.flink.runtime.state.StateSnapshotTransformer;
import org.apache.flink.util.FlinkRuntimeException;
import org.apache.flink.util.StateMigrationException;

/**
 * One thread's way into a task's {@link StateStore}: its current key, and states with buffers and
 * serializers of their own. Several may work on one store at once, on different keys.
 */
public abstract class StateAccess<K> extends KeyedBackendBase<K> {
  /** What a finished checkpoint lets each TTL sweep visit, so that idle states shrink too. */
  private static final int IDLE_SWEEP_ENTRIES = 4096;

  private final StateStore store;
  private final CurrentKey<K> currentKey;
  private final ExecutionConfig executionConfig;
  private final boolean onTaskThread;
  private final Map<String, TtlSweeper> sweepers = new HashMap<>();
  private final ObjectCache cache;
  private final Map<String, CacheTable> stateTables = new HashMap<>();
  private final Map<String, CacheTable> timerTables = new HashMap<>();

  /** The states that were handed out to stay. A further object of one shares its entries. */
  private final Set<String> inUse = new HashSet<>();

  private boolean hasWorkers;

  /** Creates the access of the task's own thread. */
  protected StateAccess(
      StateStore store,
      TypeSerializer<K> keySerializer,
      StateBackend.KeyedStateBackendParameters<K> task,
      Tracking tracking) {
    super(
        task.getKvStateRegistry(),
        keySerializer,
        task.getEnv().getUserCodeClassLoader().asClassLoader(),
        task.getEnv().getExecutionConfig(),
        task.getTtlTimeProvider(),
        tracking,
        // The registry among the parameters is for the restore, and is closed right after it.
        new CloseableRegistry(),
        new CurrentKey<>(keySerializer, store.keyGroups(), store.numberOfKeyGroups()));
    this.store = store;
    this.currentKey = (CurrentKey<K>) keyContext;
    this.executionConfig = task.getEnv().getExecutionConfig();
    this.onTaskThread = true;
    this.cache =
        new ObjectCache(store, store.options().cacheEntries(), store.options().shareObjects());
    currentKey.endCallsOf(cache);
  }

  /** Creates a further access, which tracks neither latency nor size. */
  StateAccess(StateAccess<K> task, TypeSerializer<K> keySerializer) {
    super(
        null,
        keySerializer,
        task.userCodeClassLoader,
        task.executionConfig,
        task.ttlTimeProvider,
        Tracking.disabled(),
        new CloseableRegistry(),
        new CurrentKey<>(keySerializer, task.keyGroupRange, task.numberOfKeyGroups));
    this.store = task.store;
    this.currentKey = (CurrentKey<K>) keyContext;
    this.executionConfig = task.executionConfig;
    this.onTaskThread = false;
    // A key's next call may run on another worker, so nothing stays beyond a call.
    this.cache = new ObjectCache(store, 0, store.options().shareObjects());
    currentKey.endCallsOf(cache);
  }

  /**
   * Returns an access for another thread, on the same tree. No two threads may have the same
   * current key at once, and all must be idle while a snapshot is started. Timers are left to the
   * task's thread. Before a key goes to another thread, {@link ObjectCache#endCall} must be called.
   */
  public final StateAccess<K> newWorkerAccess() {
    hasWorkers = true;
    cache.endCall();
    stateTables.values().forEach(CacheTable::turnOff);
    return new WorkerAccess<>(this, keySerializer.duplicate());
  }

  /** Returns this thread's cache. */
  public final ObjectCache cache() {
    return cache;
  }

  /** Registers a timer queue and opens it. One opened before must not be used further. */
  protected final <T extends Keyed<?> & PriorityComparable<? super T>>
      KeyGroupedInternalPriorityQueue<T> openTimers(
          String name, TypeSerializer<T> serializer, boolean provisional) {
    retire(timerTables, name);
    TimerQueue<T> queue = store.states().openTimers(cache, name, serializer, provisional);
    timerTables.put(name, queue.table());
    return queue;
  }

  /** Lets the TTL sweeps go on a little, even in states that nothing reads or writes. */
  protected final void sweepExpired() {
    sweepers.values().forEach(sweeper -> sweeper.advance(IDLE_SWEEP_ENTRIES));
  }

  @Override
  @SuppressWarnings("TypeParameterUnusedInFormals") // Flink's signature.
  public final <N, V, E, S extends State, I extends S> I createOrUpdateInternalState(
      TypeSerializer<N> namespaceSerializer,
      StateDescriptor<S, V> descriptor,
      StateSnapshotTransformer.StateSnapshotTransformFactory<E> snapshotTransform)
      throws StateMigrationException {
    return createOrUpdateInternalState(namespaceSerializer, descriptor, snapshotTransform, false);
  }

  @Override
  @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"}) // Flink's signature.
  public final <N, V, E, S extends State, I extends S> I createOrUpdateInternalState(
      TypeSerializer<N> namespaceSerializer,
      StateDescriptor<S, V> descriptor,
      StateSnapshotTransformer.StateSnapshotTransformFactory<E> snapshotTransform,
      boolean provisional)
      throws StateMigrationException {
    String name = descriptor.getName();
    retire(stateTables, name);
    StateBinding<K, N, V> binding =
        store
            .states()
            .bind(
                currentKey,
                cache,
                onTaskThread,
                namespaceSerializer,
                descriptor,
                snapshotTransform,
                provisional,
                ttlTimeProvider);
    AbstractState<K, N, ?> state = newState(binding, descriptor);
    CacheTable table = state.table();
    stateTables.put(name, table);
    if (descriptor.isQueryable()) {
      table.serveQueries();
    } else if (hasWorkers || inUse.contains(name)) {
      table.turnOff();
    }
    if (!provisional) {
      inUse.add(name);
    }
    TtlSweeper sweeper = sweepers.compute(name, (unused, replaced) -> binding.sweeper());
    if (sweeper != null) {
      sweeper.sweepBelow(table);
    }
    return (I) state;
  }

  /** Leaves all of a state to the tree, before it is migrated or opened again. */
  private void retire(Map<String, CacheTable> tables, String name) {
    CacheTable table = tables.get(name);
    if (table != null) {
      cache.endCall();
      table.turnOff();
    }
  }

  @SuppressWarnings("unchecked") // A descriptor's kind fixes its value type.
  private static <K, N, V> AbstractState<K, N, ?> newState(
      StateBinding<K, N, V> binding, StateDescriptor<?, V> descriptor) {
    StateBinding<K, N, ?> untyped = binding;
    return switch (descriptor.getType()) {
      case VALUE -> new AlderValueState<>(binding, descriptor.getDefaultValue());
      case LIST -> new AlderListState<>((StateBinding<K, N, List<Object>>) untyped);
      case MAP -> new AlderMapState<>((StateBinding<K, N, Map<Object, Object>>) untyped);
      case REDUCING ->
          new AlderReducingState<>(
              binding, ((ReducingStateDescriptor<V>) descriptor).getReduceFunction());
      case AGGREGATING ->
          new AlderAggregatingState<>(
              binding, ((AggregatingStateDescriptor<?, V, ?>) descriptor).getAggregateFunction());
      default ->
          throw new FlinkRuntimeException(
              "Alder does not support " + descriptor.getType() + " state: " + descriptor);
    };
  }

  @Override
  public final <N> Stream<K> getKeys(String state, N namespace) {
    return getKeys(List.of(state), namespace);
  }

  @Override
  public final <N> Stream<K> getKeys(List<String> states, N namespace) {
    return scan().keys(states, namespace);
  }

  @Override
  public final <N> Stream<Tuple2<K, N>> getKeysAndNamespaces(String state) {
    return scan().keysAndNamespaces(state);
  }

  /** The tree has every key, except those of shared lists. */
  private KeyScan<K> scan() {
    if (store.options().shareObjects()) {
      cache.writeBackAll();
    }
    return new KeyScan<>(store, currentKey);
  }

  /** Counts a list or map once, as Flink's heap backend does. */
  @Override
  public final int numKeyValueStateEntries() {
    long count = 0;
    for (String state : store.states().names()) {
      try (Stream<?> entries = getKeysAndNamespaces(state)) {
        count += entries.count();
      }
    }
    return Math.toIntExact(count);
  }

  @Override
  public final boolean isSafeToReuseKVState() {
    return !store.options().shareObjects();
  }
}
