package io.alderstate.flink.internal.checkpoint;

import io.alderstate.Cursor;
import io.alderstate.Direction;
import io.alderstate.KeyRange;
import io.alderstate.Snapshot;
import io.alderstate.flink.internal.state.KeyLayout;
import io.alderstate.flink.internal.state.ListChunks;
import io.alderstate.flink.internal.state.StateInfo;
import io.alderstate.flink.internal.state.StateStore;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.core.memory.DataOutputSerializer;
import org.apache.flink.runtime.state.FullSnapshotResources;
import org.apache.flink.runtime.state.KeyGroupRange;
import org.apache.flink.runtime.state.KeyValueStateIterator;
import org.apache.flink.runtime.state.StreamCompressionDecorator;
import org.apache.flink.runtime.state.metainfo.StateMetaInfoSnapshot;
import org.jspecify.annotations.Nullable;

/** A snapshot of the tree for Flink's own writer, which makes a file that any backend reads. */
public final class CanonicalSavepoint<K> implements FullSnapshotResources<K> {
  private final KeyLayout layout;
  private final KeyGroupRange keyGroups;
  private final TypeSerializer<K> keySerializer;
  private final StreamCompressionDecorator compression;
  private final List<StateInfo> states;
  private final Snapshot snapshot;

  /** Takes the snapshot. Call it on the task's thread. */
  public CanonicalSavepoint(
      StateStore store, TypeSerializer<K> keySerializer, StreamCompressionDecorator compression) {
    this.layout = store.layout();
    this.keyGroups = store.keyGroups();
    this.keySerializer = keySerializer;
    this.compression = compression;
    this.states = store.states().describe();
    this.snapshot = store.tree().snapshot();
  }

  @Override
  public List<StateMetaInfoSnapshot> getMetaInfoSnapshots() {
    return states.stream().map(StateInfo::meta).toList();
  }

  @Override
  public KeyValueStateIterator createKVStateIterator() throws IOException {
    Cursor all = snapshot.cursor(KeyRange.all(), Direction.ASCENDING);
    return new Entries(FilteredEntries.of(all, layout, states));
  }

  @Override
  public KeyGroupRange getKeyGroupRange() {
    return keyGroups;
  }

  @Override
  public TypeSerializer<K> getKeySerializer() {
    return keySerializer;
  }

  @Override
  public StreamCompressionDecorator getStreamCompressionDecorator() {
    return compression;
  }

  @Override
  public void release() {
    snapshot.close();
  }

  /** Every key and value is a new array: the writer keeps them, and sets a bit in the key. */
  private final class Entries implements KeyValueStateIterator {
    private final Cursor cursor;

    /** The key that the cursor is on, one entry ahead of this iterator; null at the end. */
    private byte @Nullable [] upcoming;

    private boolean valid;
    private byte[] key = {};
    private byte[] value = {};
    private int group = -1;
    private int stateId = -1;
    private boolean newGroup;
    private boolean newState;

    Entries(Cursor cursor) throws IOException {
      this.cursor = cursor;
      step();
      next();
    }

    @Override
    public void next() throws IOException {
      byte[] entry = upcoming;
      if (entry == null) {
        valid = false;
        return;
      }
      valid = true;
      newGroup = layout.group(entry) != group;
      newState = layout.stateId(entry) != stateId;
      group = layout.group(entry);
      stateId = layout.stateId(entry);
      value = cursor.value();
      step();
      if (states.get(stateId).isList()) {
        entry = ListChunks.listKey(entry);
        joinFurtherChunks(entry);
      }
      key = layout.withoutStateId(entry);
    }

    private void joinFurtherChunks(byte[] list) throws IOException {
      if (!isOnChunkOf(list)) {
        return;
      }
      DataOutputSerializer joined = new DataOutputSerializer(value.length + 1);
      joined.write(value);
      for (; isOnChunkOf(list); step()) {
        joined.write(ListChunks.DELIMITER);
        joined.write(cursor.value());
      }
      value = joined.getCopyOfBuffer();
    }

    private boolean isOnChunkOf(byte[] list) {
      return upcoming != null && Arrays.mismatch(upcoming, list) == list.length;
    }

    private void step() {
      upcoming = cursor.next() ? cursor.key() : null;
    }

    @Override
    public int keyGroup() {
      return group;
    }

    @Override
    public byte[] key() {
      return key;
    }

    @Override
    public byte[] value() {
      return value;
    }

    @Override
    public int kvStateId() {
      return stateId;
    }

    @Override
    public boolean isNewKeyValueState() {
      return newState;
    }

    @Override
    public boolean isNewKeyGroup() {
      return newGroup;
    }

    @Override
    public boolean isValid() {
      return valid;
    }

    @Override
    public void close() {
      cursor.close();
    }
  }
}
