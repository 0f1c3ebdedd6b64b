package io.alderstate.flink.internal.state;

import java.io.IOException;
import java.io.InputStream;
import org.apache.flink.shaded.asm9.org.objectweb.asm.ClassReader;
import org.apache.flink.shaded.asm9.org.objectweb.asm.ClassWriter;
import org.apache.flink.shaded.asm9.org.objectweb.asm.commons.ClassRemapper;
import org.apache.flink.shaded.asm9.org.objectweb.asm.commons.Remapper;

/** Has {@code flink-avro} as {@code flink-sql-avro} does: with Avro moved to another package. */
final class RelocatedAvro extends ClassLoader {
  private static final String PREFIX = "org.apache.flink.avro.shaded.";

  static final String AVRO = PREFIX + "org.apache.avro.";

  RelocatedAvro() {
    super(RelocatedAvro.class.getClassLoader());
  }

  @Override
  protected synchronized Class<?> loadClass(String name, boolean resolve)
      throws ClassNotFoundException {
    if (name.startsWith("org.apache.avro.")) {
      throw new ClassNotFoundException(name);
    }
    if (!name.startsWith(AVRO) && !name.startsWith("org.apache.flink.formats.avro.")) {
      return super.loadClass(name, resolve);
    }
    Class<?> loaded = findLoadedClass(name);
    return loaded != null ? loaded : relocate(name);
  }

  @SuppressWarnings("deprecation") // Older releases of ASM have no other constructor.
  private Class<?> relocate(String name) throws ClassNotFoundException {
    Remapper moved =
        new Remapper() {
          @Override
          public String map(String type) {
            return type.startsWith("org/apache/avro/") ? PREFIX.replace('.', '/') + type : type;
          }
        };
    String file = name.replace(PREFIX, "").replace('.', '/') + ".class";
    try (InputStream in = getResourceAsStream(file)) {
      ClassWriter out = new ClassWriter(0);
      new ClassReader(in).accept(new ClassRemapper(out, moved), 0);
      byte[] bytes = out.toByteArray();
      return defineClass(name, bytes, 0, bytes.length);
    } catch (IOException e) {
      throw new ClassNotFoundException(name, e);
    }
  }
}
