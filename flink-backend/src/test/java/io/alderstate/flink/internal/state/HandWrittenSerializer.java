package io.alderstate.flink.internal.state;

import java.io.IOException;
import java.util.Objects;
import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.api.common.typeutils.TypeSerializerSchemaCompatibility;
import org.apache.flink.api.common.typeutils.TypeSerializerSnapshot;
import org.apache.flink.api.common.typeutils.base.TypeSerializerSingleton;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputView;

/** Stores numbers plus an offset. Its snapshot writes from fields that reading it leaves unset. */
public final class HandWrittenSerializer extends TypeSerializerSingleton<Long> {
  private static final long serialVersionUID = 1L;

  /** What is wrong with a snapshot that was only read. */
  enum Flaw {
    THROWS,
    WRITES_ZERO,
    /** It throws, and its serializer reads the stored offset but writes {@link #NEWEST_OFFSET}. */
    THROWS_AND_UPGRADES
  }

  static final int NEWEST_OFFSET = 1000;

  private final Flaw flaw;
  private final int readOffset;
  private final int writeOffset;

  HandWrittenSerializer(Flaw flaw, int offset) {
    this(flaw, offset, offset);
  }

  private HandWrittenSerializer(Flaw flaw, int readOffset, int writeOffset) {
    this.flaw = flaw;
    this.readOffset = readOffset;
    this.writeOffset = writeOffset;
  }

  @Override
  public void serialize(Long number, DataOutputView out) throws IOException {
    out.writeLong(number + writeOffset);
  }

  @Override
  public Long deserialize(DataInputView in) throws IOException {
    return in.readLong() - readOffset;
  }

  @Override
  public Long deserialize(Long reuse, DataInputView in) throws IOException {
    return deserialize(in);
  }

  @Override
  public TypeSerializerSnapshot<Long> snapshotConfiguration() {
    return new Snapshot(this);
  }

  @Override
  public boolean isImmutableType() {
    return true;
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
    return Long.BYTES;
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof HandWrittenSerializer that
        && flaw == that.flaw
        && readOffset == that.readOffset
        && writeOffset == that.writeOffset;
  }

  @Override
  public int hashCode() {
    return Objects.hash(flaw, readOffset, writeOffset);
  }

  /** The stored form. */
  public static final class Snapshot implements TypeSerializerSnapshot<Long> {
    private HandWrittenSerializer source;
    private int offsetOfSource;

    private Flaw flaw;
    private int offset;

    public Snapshot() {}

    Snapshot(HandWrittenSerializer source) {
      this.source = source;
      offsetOfSource = source.writeOffset;
      flaw = source.flaw;
      offset = source.writeOffset;
    }

    @Override
    public int getCurrentVersion() {
      return 1;
    }

    @Override
    public void writeSnapshot(DataOutputView out) throws IOException {
      out.writeUTF(flaw.name());
      out.writeInt(flaw == Flaw.WRITES_ZERO ? offsetOfSource : source.writeOffset);
    }

    @Override
    public void readSnapshot(int version, DataInputView in, ClassLoader loader) throws IOException {
      flaw = Flaw.valueOf(in.readUTF());
      offset = in.readInt();
    }

    @Override
    public TypeSerializer<Long> restoreSerializer() {
      return new HandWrittenSerializer(
          flaw, offset, flaw == Flaw.THROWS_AND_UPGRADES ? NEWEST_OFFSET : offset);
    }

    @Override
    public TypeSerializerSchemaCompatibility<Long> resolveSchemaCompatibility(
        TypeSerializerSnapshot<Long> stored) {
      if (!(stored instanceof Snapshot other)) {
        return TypeSerializerSchemaCompatibility.incompatible();
      }
      return other.offset == offset
          ? TypeSerializerSchemaCompatibility.compatibleAsIs()
          : TypeSerializerSchemaCompatibility.compatibleAfterMigration();
    }
  }
}
