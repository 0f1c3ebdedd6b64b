package io.alderstate.testing;

import io.alderstate.Engine;
import io.alderstate.engine.CheckedMap;
import io.alderstate.engine.Index;
import io.alderstate.engine.MeteredCursor;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.Set;
import java.util.function.Consumer;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.FieldNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Loads a second copy of the engines in which a {@link Stall} can stop a thread before each access
 * to shared memory: a volatile field, a {@code VarHandle}, or {@code java.util.concurrent}. The
 * product itself has no hooks.
 *
 * <p>A point is named {@code "Class.method:access"}, as in {@code
 * "Inner.replaceChild:compareAndSet"}, {@code "Inner.isFrozen:read state"} or {@code
 * "Node.link:write next"}.
 */
public final class StallingLoader extends ClassLoader {
  public static final StallingLoader SHARED = new StallingLoader(type -> {});

  /** Interfaces through which tests reach the second copy. */
  private static final Set<String> NOT_RELOADED =
      Set.of(
          CheckedMap.class.getName(),
          Index.class.getName(),
          Index.Change.class.getName(),
          MeteredCursor.class.getName());

  private final Consumer<ClassNode> mutation;

  /** Makes a loader that first passes each class to {@code mutation}, to plant a fault. */
  public StallingLoader(Consumer<ClassNode> mutation) {
    super(StallingLoader.class.getClassLoader());
    this.mutation = mutation;
  }

  public CheckedMap newMap(Engine engine) {
    Object twin =
        Arrays.stream((Enum<?>[]) call(Engine.class, "values"))
            .filter(e -> e.name().equals(engine.name()))
            .findAny()
            .orElseThrow();
    return (CheckedMap) invoke(Engine.class, "newMap", twin);
  }

  /** Calls a static method without arguments on the second copy of {@code type}. */
  public Object call(Class<?> type, String method) {
    return invoke(type, method, null);
  }

  private Object invoke(Class<?> type, String name, Object target) {
    try {
      Method method = loadClass(type.getName()).getDeclaredMethod(name);
      method.setAccessible(true);
      return method.invoke(target);
    } catch (InvocationTargetException e) {
      throw new IllegalStateException(e.getCause());
    } catch (ReflectiveOperationException e) {
      throw new IllegalArgumentException(e);
    }
  }

  @Override
  protected synchronized Class<?> loadClass(String name, boolean resolve)
      throws ClassNotFoundException {
    boolean engine =
        name.startsWith("io.alderstate.engine.") || name.startsWith(Engine.class.getName());
    if (!engine || NOT_RELOADED.contains(name)) {
      return super.loadClass(name, resolve);
    }
    Class<?> loaded = findLoadedClass(name);
    if (loaded != null) {
      return loaded;
    }
    ClassNode type = read(name.replace('.', '/'));
    mutation.accept(type);
    type.methods.forEach(method -> addPoints(type, method));
    ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
    type.accept(writer);
    byte[] code = writer.toByteArray();
    return defineClass(name, code, 0, code.length);
  }

  private void addPoints(ClassNode type, MethodNode method) {
    if (method.name.equals("<clinit>")) {
      return;
    }
    String place = type.name.substring(type.name.lastIndexOf('/') + 1) + "." + method.name;
    for (AbstractInsnNode instruction : method.instructions.toArray()) {
      String access = sharedAccess(instruction);
      if (access != null) {
        method.instructions.insertBefore(instruction, new LdcInsnNode(place + ":" + access));
        method.instructions.insertBefore(
            instruction,
            new MethodInsnNode(
                Opcodes.INVOKESTATIC,
                Type.getInternalName(Stall.class),
                "reach",
                "(Ljava/lang/String;)V"));
      }
    }
  }

  private String sharedAccess(AbstractInsnNode instruction) {
    if (instruction instanceof FieldInsnNode field && isVolatile(field.owner, field.name)) {
      return (field.getOpcode() == Opcodes.PUTFIELD ? "write " : "read ") + field.name;
    }
    if (instruction instanceof MethodInsnNode call && !call.name.equals("<init>")) {
      boolean plain = call.name.equals("get") || call.name.equals("set");
      if (call.owner.startsWith("java/util/concurrent/")
          || (call.owner.equals("java/lang/invoke/VarHandle") && !plain)) {
        return call.name;
      }
    }
    return null;
  }

  private boolean isVolatile(String owner, String name) {
    if (!owner.startsWith("io/alderstate/")) {
      return false;
    }
    ClassNode type = read(owner);
    for (FieldNode field : type.fields) {
      if (field.name.equals(name)) {
        return (field.access & Opcodes.ACC_VOLATILE) != 0;
      }
    }
    return isVolatile(type.superName, name);
  }

  private ClassNode read(String internalName) {
    try (InputStream in = getParent().getResourceAsStream(internalName + ".class")) {
      ClassNode type = new ClassNode();
      new ClassReader(in).accept(type, 0);
      return type;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
