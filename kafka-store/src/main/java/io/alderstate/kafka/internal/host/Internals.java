package io.alderstate.kafka.internal.host;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.concurrent.Callable;
import org.apache.kafka.streams.errors.StreamsException;
import org.jspecify.annotations.Nullable;

/** Reaches members of Kafka's classes that are not public. */
final class Internals {
  private Internals() {}

  static <T> T get(Object owner, String field, Class<T> type) {
    return type.cast(requireNonNull(getOrNull(owner, field), field));
  }

  static @Nullable Object getOrNull(Object owner, String field) {
    return reach(() -> field(owner, field).get(owner));
  }

  static void set(Object owner, String field, Object value) {
    Object unused =
        reach(
            () -> {
              field(owner, field).set(owner, value);
              return value;
            });
  }

  /** Calls the only constructor of {@code type}. */
  static <T> T construct(Class<T> type, @Nullable Object... arguments) {
    return type.cast(
        reach(
            () -> {
              Constructor<?> constructor = type.getDeclaredConstructors()[0];
              constructor.setAccessible(true);
              return constructor.newInstance(arguments);
            }));
  }

  /** Calls a static method from {@code T} to {@code T}. */
  static <T> T apply(String className, String name, Class<T> type, T argument) {
    return type.cast(
        reach(
            () -> {
              Method method =
                  Class.forName(className, true, type.getClassLoader())
                      .getDeclaredMethod(name, type);
              method.setAccessible(true);
              return method.invoke(null, argument);
            }));
  }

  private static Field field(Object owner, String name) throws NoSuchFieldException {
    for (Class<?> type = owner.getClass(); type != null; type = type.getSuperclass()) {
      for (Field field : type.getDeclaredFields()) {
        if (field.getName().equals(name)) {
          field.setAccessible(true);
          return field;
        }
      }
    }
    throw new NoSuchFieldException(owner.getClass().getName() + "." + name);
  }

  private static Object reach(Callable<Object> access) {
    try {
      return access.call();
    } catch (Exception e) {
      throw new StreamsException(
          "Alder cannot reach into this build of Kafka Streams. Use an unchanged kafka-streams 4.3 or 4.4.",
          e);
    }
  }
}
