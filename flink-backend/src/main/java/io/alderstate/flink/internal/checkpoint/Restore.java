package io.alderstate.flink.internal.checkpoint;

import io.alderstate.Cursor;
import io.alderstate.flink.internal.state.StateStore;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.api.common.typeutils.TypeSerializerSchemaCompatibility;
import org.apache.flink.api.common.typeutils.TypeSerializerSnapshot;
import org.apache.flink.core.fs.CloseableRegistry;
import org.apache.flink.runtime.state.IncrementalKeyedStateHandle;
import org.apache.flink.runtime.state.KeyedStateHandle;
import org.apache.flink.runtime.state.SavepointKeyedStateHandle;
import org.apache.flink.runtime.state.StateBackend;
import org.apache.flink.util.StateMigrationException;

/** Fills an empty store from the handles that Flink gives a task, whatever their kind. */
public final class Restore<K> {
  private final StateStore store;
  private final Collection<KeyedStateHandle> handles;
  private final ClassLoader userCode;
  private final CloseableRegistry cancellation;

  private TypeSerializer<K> keySerializer;
  private List<Segment> reusableChain = List.of();

  /** Prepares to restore {@code task}'s handles. */
  public Restore(StateStore store, StateBackend.KeyedStateBackendParameters<K> task) {
    this.store = store;
    this.handles = task.getStateHandles().stream().filter(Objects::nonNull).toList();
    this.userCode = task.getEnv().getUserCodeClassLoader().asClassLoader();
    this.cancellation = task.getCancelStreamRegistry();
    this.keySerializer = task.getKeySerializer();
  }

  /** Restores. After an exception the store may hold a part, and must be thrown away. */
  public void run() throws IOException, StateMigrationException {
    List<KeyedStateHandle> canonical = new ArrayList<>();
    List<StoredChain> chains = new ArrayList<>();
    for (KeyedStateHandle handle : handles) {
      if (handle instanceof SavepointKeyedStateHandle) {
        canonical.add(handle);
      } else if (handle instanceof IncrementalKeyedStateHandle own && StoredChain.isAlders(own)) {
        chains.add(describe(own));
      } else {
        throw new IOException(
            ("This checkpoint or native savepoint was written by another state backend (%s), and"
                    + " Alder cannot read it. Run the job on that backend, take a canonical"
                    + " savepoint (flink savepoint --type canonical), and start from that.")
                .formatted(handle.getClass().getSimpleName()));
      }
    }
    loadNative(chains);
    if (!canonical.isEmpty()) {
      try (var entries =
          new CanonicalEntries<>(store, canonical, keySerializer, userCode, cancellation)) {
        store.load(entries);
        keySerializer = entries.keySerializer();
      }
    }
  }

  /** Returns the task's key serializer, reconfigured for the restored keys if they need it. */
  public TypeSerializer<K> keySerializer() {
    return keySerializer;
  }

  /** Returns the restored files if the next checkpoint can be a delta on them, or else none. */
  List<Segment> reusableChain() {
    return reusableChain;
  }

  private StoredChain describe(IncrementalKeyedStateHandle handle)
      throws IOException, StateMigrationException {
    Manifest<K> manifest = Manifest.read(handle.getMetaDataStateHandle(), userCode, cancellation);
    adoptKeyFormat(manifest.serializers().getKeySerializerSnapshot());
    List<Integer> stateIds =
        manifest.serializers().getStateMetaInfoSnapshots().stream()
            .map(state -> store.states().restore(state).id())
            .toList();
    return new StoredChain(handle, manifest.files(), stateIds);
  }

  private void adoptKeyFormat(TypeSerializerSnapshot<K> stored) throws StateMigrationException {
    TypeSerializerSchemaCompatibility<K> compatibility =
        keySerializer.snapshotConfiguration().resolveSchemaCompatibility(stored);
    if (compatibility.isCompatibleWithReconfiguredSerializer()) {
      keySerializer = compatibility.getReconfiguredSerializer();
    } else if (!compatibility.isCompatibleAsIs()) {
      throw new StateMigrationException(
          ("The new key serializer (%s) is incompatible with the one that wrote the state (%s)."
                  + " Keep the old key type, or convert a savepoint with the State Processor API.")
              .formatted(keySerializer, stored.restoreSerializer()));
    }
  }

  private void loadNative(List<StoredChain> chains) {
    chains.sort(Comparator.comparingInt(chain -> chain.keyGroups().getStartKeyGroup()));
    try (Cursor entries = new RestoredEntries(store, chains, cancellation)) {
      store.load(entries);
    }
    // After a rescale the files hold key groups of other tasks, or too few.
    if (handles.size() == 1
        && chains.size() == 1
        && chains.get(0).keyGroups().equals(store.keyGroups())) {
      reusableChain = chains.get(0).sharedSegments();
    }
  }
}
