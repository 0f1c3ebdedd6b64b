package io.alderstate.flink.internal.state;

import java.io.DataInput;
import java.io.IOException;
import java.lang.reflect.Method;
import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.api.common.typeutils.TypeSerializerSchemaCompatibility;
import org.apache.flink.api.common.typeutils.TypeSerializerSnapshot;
import org.apache.flink.api.common.typeutils.base.TypeSerializerSingleton;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputView;
import org.apache.flink.util.FlinkRuntimeException;
import org.apache.flink.util.StringUtils;
import org.jspecify.annotations.Nullable;

/**
 * Reads Avro records of one schema as generic records of another, by Avro's own rules. It serves
 * one migration on one thread, and is never part of a checkpoint.
 *
 * <p>Avro is usually in the job's jar, which classes in Flink's {@code lib} folder cannot link
 * against. So its public methods are called by reflection.
 */
final class GenericRecordReader extends TypeSerializerSingleton<Object> {
  private static final long serialVersionUID = 1L;
  private static final String FLINK_DECODER =
      "org.apache.flink.formats.avro.utils.DataInputDecoder";

  private final transient Schemas schemas;
  private final transient Object datumReader;
  private final transient Object decoder;
  private final transient Method setInput;
  private final transient Method read;

  private GenericRecordReader(Schemas schemas) throws ReflectiveOperationException {
    this.schemas = schemas;
    Class<?> schema = schemas.avro("Schema");
    Class<?> data = schemas.avro("generic.GenericData");
    Class<?> reader = schemas.avro("generic.GenericDatumReader");
    Class<?> flinkDecoder = Class.forName(FLINK_DECODER, true, schemas.userCode);
    datumReader =
        reader
            .getConstructor(schema, schema, data)
            .newInstance(
                parse(schemas.written),
                parse(schemas.wanted),
                data.getConstructor(ClassLoader.class).newInstance(schemas.userCode));
    decoder = flinkDecoder.getConstructor().newInstance();
    setInput = flinkDecoder.getMethod("setIn", DataInput.class);
    read = reader.getMethod("read", Object.class, schemas.avro("io.Decoder"));
  }

  /**
   * Loads a class of the Avro that Flink's serializer uses, by its name within Avro's package.
   * {@code flink-sql-avro} has moved that package.
   */
  static Class<?> avroClass(String name, ClassLoader userCode) throws ClassNotFoundException {
    String io = Class.forName(FLINK_DECODER, false, userCode).getSuperclass().getPackageName();
    return Class.forName(io.substring(0, io.lastIndexOf('.') + 1) + name, false, userCode);
  }

  private Object parse(String schema) throws ReflectiveOperationException {
    Class<?> parser = schemas.avro("Schema$Parser");
    return parser
        .getMethod("parse", String.class)
        .invoke(parser.getConstructor().newInstance(), schema);
  }

  @Override
  public Object deserialize(DataInputView in) throws IOException {
    try {
      setInput.invoke(decoder, in);
      return read.invoke(datumReader, null, decoder);
    } catch (ReflectiveOperationException e) {
      throw new IOException("Avro could not read a record in its new schema.", e);
    }
  }

  @Override
  public Object deserialize(Object reuse, DataInputView in) throws IOException {
    return deserialize(in);
  }

  @Override
  public TypeSerializerSnapshot<Object> snapshotConfiguration() {
    return schemas;
  }

  @Override
  public int getLength() {
    return -1;
  }

  @Override
  public boolean isImmutableType() {
    return false;
  }

  /** The POJO serializer of Flink 1.20 asks for this, and then overwrites it with what it reads. */
  @Override
  public @Nullable Object createInstance() {
    return null;
  }

  @Override
  public Object copy(Object from) {
    throw onlyReads();
  }

  @Override
  public Object copy(Object from, Object reuse) {
    throw onlyReads();
  }

  @Override
  public void copy(DataInputView in, DataOutputView out) {
    throw onlyReads();
  }

  @Override
  public void serialize(Object record, DataOutputView out) {
    throw onlyReads();
  }

  private static UnsupportedOperationException onlyReads() {
    return new UnsupportedOperationException("This serializer only reads state for a migration.");
  }

  /** Puts a reader inside another serializer. Flink creates it by name inside a POJO's snapshot. */
  public static final class Schemas implements TypeSerializerSnapshot<Object> {
    private String written;
    private String wanted;
    private ClassLoader userCode;

    /** For {@link #readSnapshot}. */
    public Schemas() {
      this("", "", ClassLoader.getPlatformClassLoader());
    }

    Schemas(String written, String wanted, ClassLoader userCode) {
      this.written = written;
      this.wanted = wanted;
      this.userCode = userCode;
    }

    @Override
    public int getCurrentVersion() {
      return 1;
    }

    @Override
    public void writeSnapshot(DataOutputView out) throws IOException {
      StringUtils.writeString(written, out);
      StringUtils.writeString(wanted, out);
    }

    @Override
    public void readSnapshot(int version, DataInputView in, ClassLoader loader) throws IOException {
      written = StringUtils.readString(in);
      wanted = StringUtils.readString(in);
      userCode = loader;
    }

    @Override
    public TypeSerializer<Object> restoreSerializer() {
      try {
        return new GenericRecordReader(this);
      } catch (ReflectiveOperationException e) {
        throw new FlinkRuntimeException("Could not create a reader with the job's Avro.", e);
      }
    }

    @Override
    public TypeSerializerSchemaCompatibility<Object> resolveSchemaCompatibility(
        TypeSerializerSnapshot<Object> stored) {
      return TypeSerializerSchemaCompatibility.incompatible();
    }

    private Class<?> avro(String name) throws ClassNotFoundException {
      return avroClass(name, userCode);
    }
  }
}
