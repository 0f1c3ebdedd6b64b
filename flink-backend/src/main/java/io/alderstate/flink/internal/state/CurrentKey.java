package io.alderstate.flink.internal.state;

import static org.apache.flink.util.Preconditions.checkState;

import java.io.IOException;
import java.io.UncheckedIOException;
import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.core.memory.DataOutputSerializer;
import org.apache.flink.runtime.state.InternalKeyContextImpl;
import org.apache.flink.runtime.state.KeyGroupRange;
import org.apache.flink.runtime.state.KeyGroupRangeAssignment;
import org.jspecify.annotations.Nullable;

/** One thread's current key. It is serialized when set, so the caller may reuse the object. */
final class CurrentKey<K> extends InternalKeyContextImpl<K> {
  private final TypeSerializer<K> serializer;
  private final DataOutputSerializer bytes = new DataOutputSerializer(32);
  private boolean isSet;
  private long version;
  private @Nullable ObjectCache cache;

  CurrentKey(TypeSerializer<K> serializer, KeyGroupRange range, int numberOfKeyGroups) {
    super(range, numberOfKeyGroups);
    this.serializer = serializer;
  }

  /** Returns a new instance, for another thread or purpose, that is set to {@code key}. */
  CurrentKey<K> at(K key, TypeSerializer<K> safeSerializer) {
    CurrentKey<K> other =
        new CurrentKey<>(safeSerializer, getKeyGroupRange(), getNumberOfKeyGroups());
    other.setCurrentKey(key);
    other.setCurrentKeyGroupIndex(
        KeyGroupRangeAssignment.assignToKeyGroup(key, getNumberOfKeyGroups()));
    return other;
  }

  /** From now on, setting the key ends the call for {@code ofThread}. */
  void endCallsOf(ObjectCache ofThread) {
    cache = ofThread;
  }

  @Override
  public void setCurrentKey(@Nullable K key) {
    if (cache != null) {
      cache.endCall();
    }
    super.setCurrentKey(key);
    version++;
    isSet = false;
    if (key != null) {
      bytes.clear();
      try {
        serializer.serialize(key, bytes);
      } catch (IOException e) {
        throw new UncheckedIOException("Could not serialize the key " + key + ".", e);
      }
      isSet = true;
    }
  }

  @Override
  public void setCurrentKeyGroupIndex(int group) {
    version++;
    super.setCurrentKeyGroupIndex(group);
  }

  TypeSerializer<K> serializer() {
    return serializer;
  }

  /** Changes whenever the key or its group does. */
  long version() {
    return version;
  }

  DataOutputSerializer bytes() {
    checkState(isSet, "No key is set. Keyed state can be used only while a key is processed.");
    return bytes;
  }
}
