package io.alderstate.kafka.internal.parallel;

import static java.util.Objects.requireNonNull;

import java.util.function.Function;
import org.apache.kafka.streams.processor.Cancellable;
import org.apache.kafka.streams.processor.Punctuator;
import org.jspecify.annotations.Nullable;

/** A punctuation that any worker can cancel, even before the stream thread has scheduled it. */
final class Schedule implements Cancellable {
  private volatile boolean cancelled;
  private @Nullable Cancellable scheduled;

  /** On the stream thread, gives {@code scheduler} a punctuator that runs {@code callback}. */
  void start(Function<Punctuator, Cancellable> scheduler, Punctuator callback) {
    scheduled =
        scheduler.apply(
            time -> {
              if (!cancelled) {
                callback.punctuate(time);
              }
              if (cancelled) {
                requireNonNull(scheduled).cancel();
              }
            });
  }

  @Override
  public void cancel() {
    cancelled = true;
  }
}
