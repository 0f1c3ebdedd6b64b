package io.alderstate.flink.internal.checkpoint;

import io.alderstate.flink.internal.state.ListChunks;
import io.alderstate.flink.internal.state.RegisteredState;
import io.alderstate.flink.internal.state.StateStore;
import java.io.IOException;
import java.util.List;
import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.core.fs.CloseableRegistry;
import org.apache.flink.runtime.state.KeyGroupsStateHandle;
import org.apache.flink.runtime.state.KeyedStateHandle;
import org.apache.flink.runtime.state.StateSerializerProvider;
import org.apache.flink.runtime.state.restore.FullSnapshotRestoreOperation;
import org.apache.flink.runtime.state.restore.KeyGroup;
import org.apache.flink.runtime.state.restore.KeyGroupEntry;
import org.apache.flink.runtime.state.restore.SavepointRestoreResult;
import org.apache.flink.runtime.state.restore.ThrowingIterator;
import org.apache.flink.util.StateMigrationException;

/** Reads a canonical savepoint, written by any backend, into the tree. */
final class CanonicalRestore {
  /** A longer list is cut into chunks. That needs its serializer, so shorter ones stay whole. */
  private static final int MAX_UNCUT_LIST_BYTES = 1 << 20;

  private static final byte[] NULL_MAP_VALUE = {1};

  private final StateStore store;
  private final ClassLoader userCode;
  private final CloseableRegistry cancellation;

  CanonicalRestore(StateStore store, ClassLoader userCode, CloseableRegistry cancellation) {
    this.store = store;
    this.userCode = userCode;
    this.cancellation = cancellation;
  }

  /** Returns the key serializer, reconfigured if the savepoint's keys need it. */
  <K> TypeSerializer<K> run(KeyedStateHandle handle, TypeSerializer<K> keySerializer)
      throws IOException, StateMigrationException {
    KeyedStateHandle owned = handle.getIntersection(store.keyGroups());
    if (owned == null) {
      return keySerializer;
    }
    var keys = StateSerializerProvider.fromNewRegisteredSerializer(keySerializer);
    try (ThrowingIterator<SavepointRestoreResult> files =
        new FullSnapshotRestoreOperation<>(store.keyGroups(), userCode, List.of(owned), keys)
            .restore()) {
      read(files.next());
    } catch (IOException | IndexOutOfBoundsException | NegativeArraySizeException e) {
      String name =
          owned instanceof KeyGroupsStateHandle file
              ? HandleInput.name(file.getDelegateStateHandle())
              : owned.toString();
      throw new IOException("Savepoint file \"" + name + "\" cannot be read: " + e, e);
    }
    return keys.currentSchemaSerializer();
  }

  private void read(SavepointRestoreResult file) throws IOException, StateMigrationException {
    try (ThrowingIterator<KeyGroup> groups = file.getRestoredKeyGroups()) {
      cancellation.registerCloseable(groups);
      try {
        List<RegisteredState> states =
            file.getStateMetaInfoSnapshots().stream().map(store.states()::restore).toList();
        while (groups.hasNext()) {
          try (ThrowingIterator<KeyGroupEntry> entries = groups.next().getKeyGroupEntries()) {
            while (entries.hasNext()) {
              KeyGroupEntry entry = entries.next();
              put(states.get(entry.getKvStateId()), entry.getKey(), entry.getValue());
            }
          }
        }
      } finally {
        cancellation.unregisterCloseable(groups);
      }
    }
  }

  private void put(RegisteredState state, byte[] canonicalKey, byte[] value) throws IOException {
    byte[] key = store.layout().withStateId(canonicalKey, state.id());
    if (state.isList()) {
      putList(state, key, value);
    } else if (state.isMap() && value[0] != 0) {
      // The heap backend writes bytes after the null flag.
      store.put(key, NULL_MAP_VALUE);
    } else {
      store.put(key, value);
    }
  }

  private void putList(RegisteredState state, byte[] key, byte[] joined) throws IOException {
    if (joined.length == 0) {
      return;
    }
    List<byte[]> chunks =
        joined.length <= MAX_UNCUT_LIST_BYTES
            ? List.of(joined)
            : ListChunks.split(joined, state.elements().serializer());
    for (int number = 0; number < chunks.size(); number++) {
      store.put(ListChunks.chunkKey(key, number), chunks.get(number));
    }
  }
}
