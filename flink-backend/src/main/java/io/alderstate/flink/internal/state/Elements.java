package io.alderstate.flink.internal.state;

import java.io.IOException;
import java.util.Arrays;
import org.apache.flink.api.common.state.StateDescriptor;
import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.api.common.typeutils.base.ListSerializer;
import org.apache.flink.api.common.typeutils.base.MapSerializer;
import org.apache.flink.core.memory.DataInputDeserializer;
import org.apache.flink.core.memory.DataOutputSerializer;
import org.jspecify.annotations.Nullable;

/**
 * Takes the values of one state apart into what its user stores: a plain value, the elements of a
 * list chunk, or a map value. TTL and migration work on those. One thread uses an instance.
 */
public final class Elements {
  /** Maps one serialized element to its replacement, or to null to drop it. */
  public interface Rewrite {
    /** May return {@code element} itself. */
    byte @Nullable [] apply(byte[] element) throws IOException;
  }

  private final StateDescriptor.Type kind;
  private final TypeSerializer<?> serializer;

  /** Uses the serializer of the whole state, uncopied: a list serializer for a list, and so on. */
  Elements(StateDescriptor.Type kind, TypeSerializer<?> stateSerializer) {
    this.kind = kind;
    this.serializer =
        switch (kind) {
          case LIST -> ((ListSerializer<?>) stateSerializer).getElementSerializer();
          case MAP -> ((MapSerializer<?, ?>) stateSerializer).getValueSerializer();
          default -> stateSerializer;
        };
  }

  /** Returns the serializer of one element. */
  public TypeSerializer<?> serializer() {
    return serializer;
  }

  /** Returns where the first element starts in {@code value}, or -1 for a null map value. */
  int firstOffset(byte[] value) {
    if (kind != StateDescriptor.Type.MAP) {
      return 0;
    }
    return value[0] == 0 ? 1 : -1;
  }

  /** Returns {@code value} with each element rewritten, or null if none is left. */
  public byte @Nullable [] rewrite(byte[] value, Rewrite rewrite) throws IOException {
    return switch (kind) {
      case LIST -> rewriteChunk(value, rewrite);
      case MAP -> firstOffset(value) < 0 ? value : rewriteMapValue(value, rewrite);
      default -> rewrite.apply(value);
    };
  }

  private static byte @Nullable [] rewriteMapValue(byte[] value, Rewrite rewrite)
      throws IOException {
    byte[] element = rewrite.apply(Arrays.copyOfRange(value, 1, value.length));
    if (element == null) {
      return null;
    }
    byte[] flagged = new byte[1 + element.length];
    System.arraycopy(element, 0, flagged, 1, element.length);
    return flagged;
  }

  private byte @Nullable [] rewriteChunk(byte[] chunk, Rewrite rewrite) throws IOException {
    DataInputDeserializer in = new DataInputDeserializer(chunk);
    DataOutputSerializer out = new DataOutputSerializer(chunk.length + 1);
    int kept = 0;
    do {
      int start = in.getPosition();
      serializer.deserialize(in);
      byte[] element = rewrite.apply(Arrays.copyOfRange(chunk, start, in.getPosition()));
      if (element != null) {
        if (kept++ > 0) {
          out.write(ListChunks.DELIMITER);
        }
        out.write(element);
      }
    } while (ListChunks.skipDelimiter(in));
    return kept == 0 ? null : out.getCopyOfBuffer();
  }
}
