package io.alderstate.flink.internal.compat;

import java.io.IOException;
import java.io.InputStream;
import java.lang.invoke.MethodType;
import java.lang.reflect.Member;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.apache.flink.shaded.asm9.org.objectweb.asm.ClassReader;
import org.apache.flink.util.FlinkException;
import org.jspecify.annotations.Nullable;

/**
 * Finds now the {@link LinkageError}s that Alder's classes would meet in Flink's later, perhaps at
 * the first restore. It reads the class files, so there is no list of needs to keep up to date.
 */
final class Linkage {
  private static final String FLINK = FlinkException.class.getPackageName().replace("util", "");

  private final String alder;
  private final ClassLoader loader;
  private final Set<String> missing = new TreeSet<>();
  private final Set<String> unimplemented = new TreeSet<>();
  private final Set<String> reached = new HashSet<>();
  private final Deque<String> unread = new ArrayDeque<>();
  private final Map<Class<?>, Set<String>> members = new HashMap<>();

  private Linkage(String alder, ClassLoader loader) {
    this.alder = alder;
    this.loader = loader;
  }

  /**
   * Checks the class {@code alder + root}, and every class under {@code alder} that it leads to.
   */
  static Linkage of(String alder, String root, ClassLoader loader) {
    Linkage linkage = new Linkage(alder, loader);
    linkage.useClass(alder + root);
    try {
      while (!linkage.unread.isEmpty()) {
        linkage.read(linkage.unread.pop());
      }
    } catch (NoClassDefFoundError e) {
      // Flink has moved its copy of ASM. Only this check needs that, so it refuses nothing.
    }
    return linkage;
  }

  /** Returns the classes and members that Alder uses and Flink lacks. */
  Set<String> missing() {
    return missing;
  }

  /** Returns the abstract methods of Flink's that a class of Alder's lacks. */
  Set<String> unimplemented() {
    return unimplemented;
  }

  private void read(String className) {
    try (InputStream in = loader.getResourceAsStream(className.replace('.', '/') + ".class")) {
      if (in != null) {
        new ConstantPool(new ClassReader(in)).visit();
      }
    } catch (IOException e) {
      throw new LinkageError("Cannot read " + className, e);
    }
  }

  private void useClass(String name) {
    boolean isAlders = name.startsWith(alder);
    if (!(isAlders || name.startsWith(FLINK)) || isOfThisCheck(name) || !reached.add(name)) {
      return;
    }
    Class<?> type = load(name);
    if (isAlders) {
      unread.push(name);
      if (type != null && !Modifier.isAbstract(type.getModifiers())) {
        checkImplemented(type);
      }
    }
  }

  private static boolean isOfThisCheck(String name) {
    return name.equals(FlinkVersions.class.getName());
  }

  /** The owner may be Alder's, since a class file names an inherited member by the subclass. */
  private void useMember(String owner, String name, String descriptor) {
    Class<?> type = reached.contains(owner) ? load(owner) : null;
    try {
      if (type != null && !has(type, name + descriptor, /* inherited= */ false)) {
        missing.add(simple(owner) + (name.equals("<init>") ? "'s constructor" : "." + name));
      }
    } catch (LinkageError e) {
      // Reflection loads the types of all members, even of those that Alder never uses.
    }
  }

  private void checkImplemented(Class<?> type) {
    try {
      for (Method method : type.getMethods()) {
        if (Modifier.isAbstract(method.getModifiers())) {
          unimplemented.add(method.getDeclaringClass().getSimpleName() + "." + method.getName());
        }
      }
    } catch (LinkageError e) {
      noteFailure(type.getName(), e);
    }
  }

  private @Nullable Class<?> load(String name) {
    try {
      return Class.forName(name, false, loader);
    } catch (ClassNotFoundException e) {
      missing.add(simple(name));
    } catch (LinkageError e) {
      noteFailure(name, e);
    }
    return null;
  }

  private void noteFailure(String className, LinkageError e) {
    missing.add(
        e instanceof NoClassDefFoundError
            ? simple(String.valueOf(e.getMessage()).replace('/', '.'))
            : simple(className) + " (" + e + ")");
  }

  private boolean has(Class<?> type, String member, boolean inherited) {
    if (inherited && member.startsWith("<init>")) {
      return false;
    }
    return members.computeIfAbsent(type, this::declaredBy).contains(member)
        || supertypes(type).anyMatch(parent -> has(parent, member, /* inherited= */ true));
  }

  private static Stream<Class<?>> supertypes(Class<?> type) {
    Class<?> parent = type.isInterface() ? Object.class : type.getSuperclass();
    return Stream.concat(Stream.ofNullable(parent), Stream.of(type.getInterfaces()));
  }

  /** Returns the name and descriptor of each member that is not hidden from Alder. */
  private Set<String> declaredBy(Class<?> type) {
    Map<Member, String> all = new HashMap<>();
    for (var field : type.getDeclaredFields()) {
      all.put(field, field.getName() + field.getType().descriptorString());
    }
    for (var method : type.getDeclaredMethods()) {
      all.put(
          method,
          method.getName() + descriptor(method.getReturnType(), method.getParameterTypes()));
    }
    for (var constructor : type.getDeclaredConstructors()) {
      all.put(constructor, "<init>" + descriptor(void.class, constructor.getParameterTypes()));
    }
    if (type.getName().startsWith(FLINK)) {
      all.keySet().removeIf(m -> (m.getModifiers() & (Modifier.PUBLIC | Modifier.PROTECTED)) == 0);
    }
    return new HashSet<>(all.values());
  }

  private static String descriptor(Class<?> result, Class<?>[] parameters) {
    return MethodType.methodType(result, parameters).descriptorString();
  }

  private static String simple(String className) {
    return className.substring(className.lastIndexOf('.') + 1);
  }

  /** What one class file refers to, as laid out in section 4.4 of the JVM specification. */
  private final class ConstantPool {
    private static final int CLASS = 7;
    private static final int FIELD = 9;
    private static final int INTERFACE_METHOD = 11;

    private final ClassReader file;
    private final char[] buffer;

    ConstantPool(ClassReader file) {
      this.file = file;
      this.buffer = new char[file.getMaxStringLength()];
    }

    void visit() {
      for (int index = 1; index < file.getItemCount(); index++) {
        // A long or a double leaves the index after it unused.
        int entry = file.getItem(index);
        int tag = entry == 0 ? 0 : file.readByte(entry - 1);
        if (tag == CLASS) {
          useClass(file.readUTF8(entry, buffer).replace('/', '.'));
        } else if (tag >= FIELD && tag <= INTERFACE_METHOD) {
          String owner = file.readClass(entry, buffer).replace('/', '.');
          int nameAndType = file.getItem(file.readUnsignedShort(entry + Short.BYTES));
          useClass(owner);
          useMember(
              owner,
              file.readUTF8(nameAndType, buffer),
              file.readUTF8(nameAndType + Short.BYTES, buffer));
        }
      }
    }
  }
}
