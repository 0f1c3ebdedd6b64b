package io.alderstate.flink.internal.state;

import java.io.IOException;
import java.util.Objects;
import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.api.common.typeutils.TypeSerializerSchemaCompatibility;
import org.apache.flink.api.common.typeutils.TypeSerializerSnapshot;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputView;

/**
 * Numbers that used to take four bytes and now take eight. As with Avro, a restored serializer
 * reads the stored format, but writes and describes the current one.
 */
public final class EvolvingSerializer extends TypeSerializer<Long> {
  private static final long serialVersionUID = 1L;

  static final EvolvingSerializer OLD = new EvolvingSerializer(false, false);
  static final EvolvingSerializer NEW = new EvolvingSerializer(true, true);

  private final boolean readsWide;
  private final boolean writesWide;

  private EvolvingSerializer(boolean readsWide, boolean writesWide) {
    this.readsWide = readsWide;
    this.writesWide = writesWide;
  }

  @Override
  public void serialize(Long number, DataOutputView out) throws IOException {
    if (writesWide) {
      out.writeLong(number);
    } else {
      out.writeInt(number.intValue());
    }
  }

  @Override
  public Long deserialize(DataInputView in) throws IOException {
    return readsWide ? in.readLong() : in.readInt();
  }

  @Override
  public Long deserialize(Long reuse, DataInputView in) throws IOException {
    return deserialize(in);
  }

  @Override
  public TypeSerializerSnapshot<Long> snapshotConfiguration() {
    Format format = new Format();
    format.wide = writesWide;
    return format;
  }

  @Override
  public boolean isImmutableType() {
    return true;
  }

  @Override
  public TypeSerializer<Long> duplicate() {
    return this;
  }

  @Override
  public Long createInstance() {
    return 0L;
  }

  @Override
  public Long copy(Long from) {
    return from;
  }

  @Override
  public Long copy(Long from, Long reuse) {
    return from;
  }

  @Override
  public void copy(DataInputView in, DataOutputView out) throws IOException {
    serialize(deserialize(in), out);
  }

  @Override
  public int getLength() {
    return -1;
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof EvolvingSerializer that
        && readsWide == that.readsWide
        && writesWide == that.writesWide;
  }

  @Override
  public int hashCode() {
    return Objects.hash(readsWide, writesWide);
  }

  /** The stored form. */
  public static final class Format implements TypeSerializerSnapshot<Long> {
    private boolean wide;

    @Override
    public int getCurrentVersion() {
      return 1;
    }

    @Override
    public void writeSnapshot(DataOutputView out) throws IOException {
      out.writeBoolean(wide);
    }

    @Override
    public void readSnapshot(int version, DataInputView in, ClassLoader loader) throws IOException {
      wide = in.readBoolean();
    }

    @Override
    public TypeSerializer<Long> restoreSerializer() {
      return new EvolvingSerializer(wide, true);
    }

    @Override
    public TypeSerializerSchemaCompatibility<Long> resolveSchemaCompatibility(
        TypeSerializerSnapshot<Long> stored) {
      if (!(stored instanceof Format format)) {
        return TypeSerializerSchemaCompatibility.incompatible();
      }
      return format.wide == wide
          ? TypeSerializerSchemaCompatibility.compatibleAsIs()
          : TypeSerializerSchemaCompatibility.compatibleAfterMigration();
    }
  }
}
