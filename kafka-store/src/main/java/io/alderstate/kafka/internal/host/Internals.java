package io.alderstate.kafka.internal.host;

import static java.util.Objects.requireNonNull;

import io.alderstate.kafka.internal.compat.KafkaVersion;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.List;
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
    return reach(() -> field(owner.getClass(), field).get(owner));
  }

  static void set(Object owner, String field, Object value) {
    Object unused =
        reach(
            () -> {
              field(owner.getClass(), field).set(owner, value);
              return value;
            });
  }

  /** Calls the constructor of {@code type} that has these parameters. */
  static <T> T construct(Class<T> type, List<Class<?>> parameters, @Nullable Object... arguments) {
    return type.cast(reach(() -> constructor(type, parameters).newInstance(arguments)));
  }

  /** Calls a static method from {@code T} to {@code T}. */
  static <T> T apply(String className, String name, Class<T> type, T argument) {
    return type.cast(reach(() -> method(className, name, type).invoke(null, argument)));
  }

  static Constructor<?> constructor(Class<?> type, List<Class<?>> parameters)
      throws NoSuchMethodException {
    Constructor<?> constructor = type.getDeclaredConstructor(parameters.toArray(new Class<?>[0]));
    constructor.setAccessible(true);
    return constructor;
  }

  static Method method(String className, String name, Class<?> parameter)
      throws ReflectiveOperationException {
    Method method =
        Class.forName(className, true, parameter.getClassLoader())
            .getDeclaredMethod(name, parameter);
    method.setAccessible(true);
    return method;
  }

  static Field field(Class<?> owner, String name) throws NoSuchFieldException {
    for (Class<?> type = owner; type != null; type = type.getSuperclass()) {
      for (Field field : type.getDeclaredFields()) {
        if (field.getName().equals(name)) {
          field.setAccessible(true);
          return field;
        }
      }
    }
    throw new NoSuchFieldException(owner.getName() + "." + name);
  }

  private static Object reach(Callable<Object> access) {
    try {
      return access.call();
    } catch (Exception e) {
      throw new StreamsException(
          "Alder cannot reach into this build of Kafka Streams. Use an unchanged kafka-streams "
              + KafkaVersion.TESTED
              + ".",
          e);
    }
  }
}
