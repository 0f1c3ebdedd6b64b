package io.alderstate.kafka.broker;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.alderstate.kafka.testing.KafkaRelease;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.jar.asm.ClassVisitor;
import net.bytebuddy.jar.asm.ClassWriter;
import net.bytebuddy.jar.asm.FieldVisitor;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;
import net.bytebuddy.jar.asm.commons.ClassRemapper;
import net.bytebuddy.jar.asm.commons.Remapper;

/**
 * Loads a build of Kafka Streams in which every private field and method has another name, and a
 * second copy of Alder's Kafka module on top of it. Kafka's clients stay the parent's.
 */
final class RenamingClassLoader extends ClassLoader {
  private static final String STREAMS = "org/apache/kafka/streams/";
  private static final String ALDER = "io/alderstate/kafka/";

  private final Map<String, Set<String>> privateMembers = new ConcurrentHashMap<>();

  private final String version;

  /** The one method to rename, or null for the private members. */
  private final String renamedMethod;

  RenamingClassLoader() {
    this(KafkaRelease.underTest(), null);
  }

  private RenamingClassLoader(String version, String renamedMethod) {
    super(RenamingClassLoader.class.getClassLoader());
    this.version = version;
    this.renamedMethod = renamedMethod;
  }

  /** Returns a build of another version, in which only the methods of one name are renamed. */
  static RenamingClassLoader newerRelease(String version, String renamedMethod) {
    return new RenamingClassLoader(version, renamedMethod);
  }

  /** Runs this loader's copy of a class whose constructor takes a directory. */
  void run(Class<? extends Runnable> type, Path directory) throws ReflectiveOperationException {
    Runnable copy =
        (Runnable) loadClass(type.getName()).getConstructor(Path.class).newInstance(directory);
    Thread thread = Thread.currentThread();
    ClassLoader usual = thread.getContextClassLoader();
    thread.setContextClassLoader(this);
    try {
      copy.run();
    } finally {
      thread.setContextClassLoader(usual);
    }
  }

  @Override
  public InputStream getResourceAsStream(String name) {
    return name.equals("kafka/kafka-streams-version.properties")
        ? new ByteArrayInputStream(("version=" + version).getBytes(UTF_8))
        : super.getResourceAsStream(name);
  }

  @Override
  protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
    String path = name.replace('.', '/');
    if (!path.startsWith(STREAMS) && !path.startsWith(ALDER)) {
      return super.loadClass(name, resolve);
    }
    synchronized (getClassLoadingLock(name)) {
      Class<?> loaded = findLoadedClass(name);
      if (loaded != null) {
        return loaded;
      }
      if (getResource(path + ".class") == null) {
        throw new ClassNotFoundException(name);
      }
      ClassWriter writer = new ClassWriter(0);
      read(path)
          .accept(path.startsWith(STREAMS) ? new ClassRemapper(writer, new Renamer()) : writer, 0);
      byte[] bytes = writer.toByteArray();
      return defineClass(name, bytes, 0, bytes.length);
    }
  }

  private ClassReader read(String path) {
    try (InputStream in = getResourceAsStream(path + ".class")) {
      return new ClassReader(in);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private Set<String> findPrivateMembers(String owner) {
    Set<String> found = new HashSet<>();
    ClassVisitor collector =
        new ClassVisitor(Opcodes.ASM9) {
          @Override
          public FieldVisitor visitField(
              int access, String name, String type, String signature, Object value) {
            add(access, name + type);
            return null;
          }

          @Override
          public MethodVisitor visitMethod(
              int access, String name, String type, String signature, String[] exceptions) {
            add(access, name + type);
            return null;
          }

          private void add(int access, String member) {
            if ((access & Opcodes.ACC_PRIVATE) != 0 && !member.startsWith("<")) {
              found.add(member);
            }
          }
        };
    read(owner).accept(collector, ClassReader.SKIP_CODE);
    return found;
  }

  private final class Renamer extends Remapper {
    @Override
    public String mapFieldName(String owner, String name, String type) {
      if (renamedMethod != null) {
        return name;
      }
      boolean isPrivate =
          owner.startsWith(STREAMS)
              && privateMembers
                  .computeIfAbsent(owner, RenamingClassLoader.this::findPrivateMembers)
                  .contains(name + type);
      return isPrivate ? name + "Renamed" : name;
    }

    @Override
    public String mapMethodName(String owner, String name, String type) {
      return owner.startsWith(STREAMS) && name.equals(renamedMethod)
          ? name + "Renamed"
          : mapFieldName(owner, name, type);
    }
  }
}
