package io.alderstate.kafka.internal.host;

import io.alderstate.kafka.internal.compat.KafkaVersion;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import org.apache.kafka.streams.errors.StreamsException;
import org.jspecify.annotations.Nullable;

/** Looks for the private members of Kafka that workers need, to name all the missing at once. */
final class PrivateMembers {
  private final Set<String> missing = new TreeSet<>();

  /** Returns the declared type of a field that holds a {@code type}, or null if there is none. */
  @Nullable Class<?> field(Class<?> owner, String name, Class<?> type) {
    try {
      Class<?> declared = Internals.field(owner, name).getType();
      if (type.isAssignableFrom(declared)) {
        return declared;
      }
    } catch (NoSuchFieldException | RuntimeException e) {
      // Absent, or closed to reflection: noted below.
    }
    missing.add(owner.getSimpleName() + "." + name);
    return null;
  }

  void constructor(Class<?> owner, List<Class<?>> parameters) {
    String names = parameters.stream().map(Class::getSimpleName).collect(Collectors.joining(", "));
    look(owner.getSimpleName() + "(" + names + ")", () -> Internals.constructor(owner, parameters));
  }

  /** Looks for a static method from {@code type} to {@code type}. */
  void method(String className, String name, Class<?> type) {
    String owner = className.substring(className.lastIndexOf('.') + 1);
    look(owner + "." + name + "()", () -> Internals.method(className, name, type));
  }

  void requireAll(String processor) {
    if (!missing.isEmpty()) {
      throw new StreamsException(
          "Parallel processor \"%s\" needs members that this build of Kafka Streams lacks or hides: %s. Use an unchanged kafka-streams %s, or run the processor without ParallelProcessors.of, which keeps its stores and changelogs."
              .formatted(processor, String.join(", ", missing), KafkaVersion.TESTED));
    }
  }

  private void look(String member, Callable<?> lookup) {
    try {
      Object unused = lookup.call();
    } catch (Exception e) {
      missing.add(member);
    }
  }
}
