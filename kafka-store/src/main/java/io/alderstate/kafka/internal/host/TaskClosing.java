package io.alderstate.kafka.internal.host;

import java.util.Set;
import org.apache.kafka.streams.processor.internals.Task;

/**
 * Tells whether the calling thread is closing a task. Kafka gives a store the same calls for a
 * write in {@code process} and one in {@code Processor.close()}, and for a clean and a dirty close.
 * The only difference is the public method of {@link Task} that is on the stack. Looking takes some
 * microseconds, so ask once for each commit at most.
 */
public final class TaskClosing {
  private static final StackWalker STACK =
      StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE);

  private TaskClosing() {}

  /** Processors are closed in {@code suspend}; what they leave in a cache is written later. */
  public static boolean hasBegun() {
    return isIn(Set.of("suspend", "closeClean"));
  }

  public static boolean isClean() {
    return isIn(Set.of("closeClean"));
  }

  private static boolean isIn(Set<String> methods) {
    return STACK.walk(
        frames ->
            frames.anyMatch(
                frame ->
                    Task.class.isAssignableFrom(frame.getDeclaringClass())
                        && methods.contains(frame.getMethodName())));
  }
}
