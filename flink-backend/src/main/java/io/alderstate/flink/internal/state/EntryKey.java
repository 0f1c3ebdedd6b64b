package io.alderstate.flink.internal.state;

import io.alderstate.KeyRange;
import java.io.IOException;
import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.core.memory.DataOutputSerializer;
import org.apache.flink.runtime.state.CompositeKeySerializationUtils;
import org.jspecify.annotations.Nullable;

/** Builds the tree keys of one state in a reused buffer; see {@link KeyLayout}. */
final class EntryKey<N> {
  private final CurrentKey<?> current;
  private final TypeSerializer<N> namespaceSerializer;
  private final KeyLayout layout;
  private final int stateId;
  private final boolean writesLengths;
  private final DataOutputSerializer out = new DataOutputSerializer(48);

  private long keyVersion = -1;
  private int afterKey;

  EntryKey(
      CurrentKey<?> current, TypeSerializer<N> namespaceSerializer, KeyLayout layout, int stateId) {
    this.current = current;
    this.namespaceSerializer = namespaceSerializer;
    this.layout = layout;
    this.stateId = stateId;
    this.writesLengths =
        CompositeKeySerializationUtils.isAmbiguousKeyPossible(
            current.serializer(), namespaceSerializer);
  }

  /** Returns the buffer, holding all up to the namespace. Lists and maps append their part. */
  DataOutputSerializer of(@Nullable N namespace) throws IOException {
    if (keyVersion == current.version()) {
      out.setPosition(afterKey);
    } else {
      writeCurrentKey();
    }
    CompositeKeySerializationUtils.writeNameSpace(
        namespace, namespaceSerializer, out, writesLengths);
    return out;
  }

  /** Returns the keys of all chunks or map entries under the current key and {@code namespace}. */
  KeyRange range(@Nullable N namespace) throws IOException {
    return KeyRange.prefix(of(namespace).getCopyOfBuffer());
  }

  private void writeCurrentKey() throws IOException {
    DataOutputSerializer key = current.bytes();
    layout.writePrefix(current.getCurrentKeyGroupIndex(), stateId, out.getSharedBuffer());
    out.setPositionUnsafe(layout.prefixLength(stateId));
    out.write(key.getSharedBuffer(), 0, key.length());
    if (writesLengths) {
      CompositeKeySerializationUtils.writeVariableIntBytes(key.length(), out);
    }
    afterKey = out.length();
    keyVersion = current.version();
  }
}
