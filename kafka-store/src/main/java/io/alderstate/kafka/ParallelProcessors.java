package io.alderstate.kafka;

import static java.util.Objects.requireNonNull;

import io.alderstate.kafka.internal.parallel.FixedKeys;
import io.alderstate.kafka.internal.parallel.ParallelProcessor;
import io.alderstate.kafka.internal.parallel.Threads;
import java.util.Set;
import java.util.concurrent.ThreadFactory;
import java.util.function.Supplier;
import org.apache.kafka.streams.processor.api.FixedKeyProcessor;
import org.apache.kafka.streams.processor.api.FixedKeyProcessorSupplier;
import org.apache.kafka.streams.processor.api.Processor;
import org.apache.kafka.streams.processor.api.ProcessorSupplier;
import org.apache.kafka.streams.state.StoreBuilder;
import org.jspecify.annotations.Nullable;

/**
 * Runs a processor on several threads per task. Records of one key are processed in order, and
 * different keys at once, on the same Alder stores.
 *
 * <pre>{@code
 * orders.process(ParallelProcessors.of(ScoreOrder::new, 32), "scores");
 * }</pre>
 *
 * <p>Each worker has its own instance from the supplier, so a processor needs no locks. What it
 * forwards and writes leaves through the stream thread, and all work ends before a commit, a
 * punctuation and a close. The application's processing guarantee and exception handlers apply.
 *
 * <ul>
 *   <li>Each connected store must be an Alder store, without a cache, and connected to no other
 *       processor. Global stores of any kind may be read.
 *   <li>Each worker has its own default serdes, and its own of those that the supplier's {@code
 *       stores()} creates. Any other serde is shared, as it is among stream threads.
 *   <li>Keys must implement {@code equals}, or be byte arrays. A key or value must not be changed
 *       once it has been forwarded, to this processor or by it.
 *   <li>{@code init} and {@code close} run for every instance. What {@code init} schedules runs
 *       once, on the first instance, so buffer records in a store and never in a field.
 *   <li>Keys overtake each other. A window, session or join downstream drops as late what its grace
 *       period does not cover.
 * </ul>
 */
@SuppressWarnings("FunctionalInterfaceClash") // No processor is of both kinds.
public final class ParallelProcessors {
  private ParallelProcessors() {}

  /**
   * Returns a supplier that runs {@code supplier}'s processors on so many threads per task.
   *
   * @throws IllegalArgumentException if {@code threads} is less than 1, or {@code supplier} returns
   *     one instance twice
   */
  public static <KIn, VIn, KOut, VOut> ProcessorSupplier<KIn, VIn, KOut, VOut> of(
      ProcessorSupplier<KIn, VIn, KOut, VOut> supplier, int threads) {
    return ordinary(supplier, new Threads(threads, null));
  }

  /**
   * Like {@link #of(ProcessorSupplier, int)}, on threads from {@code factory}, virtual ones too.
   */
  public static <KIn, VIn, KOut, VOut> ProcessorSupplier<KIn, VIn, KOut, VOut> of(
      ProcessorSupplier<KIn, VIn, KOut, VOut> supplier, int threads, ThreadFactory factory) {
    return ordinary(supplier, new Threads(threads, requireNonNull(factory, "factory")));
  }

  /** Like {@link #of(ProcessorSupplier, int)}, for {@code processValues}. */
  public static <K, VIn, VOut> FixedKeyProcessorSupplier<K, VIn, VOut> of(
      FixedKeyProcessorSupplier<K, VIn, VOut> supplier, int threads) {
    return fixedKey(supplier, new Threads(threads, null));
  }

  /** Like {@link #of(ProcessorSupplier, int, ThreadFactory)}, for {@code processValues}. */
  public static <K, VIn, VOut> FixedKeyProcessorSupplier<K, VIn, VOut> of(
      FixedKeyProcessorSupplier<K, VIn, VOut> supplier, int threads, ThreadFactory factory) {
    return fixedKey(supplier, new Threads(threads, requireNonNull(factory, "factory")));
  }

  private static <KIn, VIn, KOut, VOut> ProcessorSupplier<KIn, VIn, KOut, VOut> ordinary(
      ProcessorSupplier<KIn, VIn, KOut, VOut> supplier, Threads threads) {
    requireNewInstances(supplier);
    return new ProcessorSupplier<>() {
      @Override
      public Processor<KIn, VIn, KOut, VOut> get() {
        return new ParallelProcessor<>(supplier, supplier, threads);
      }

      @Override
      public @Nullable Set<StoreBuilder<?>> stores() {
        return supplier.stores();
      }
    };
  }

  private static <K, VIn, VOut> FixedKeyProcessorSupplier<K, VIn, VOut> fixedKey(
      FixedKeyProcessorSupplier<K, VIn, VOut> supplier, Threads threads) {
    requireNewInstances(supplier);
    return new FixedKeyProcessorSupplier<>() {
      @Override
      public FixedKeyProcessor<K, VIn, VOut> get() {
        return FixedKeys.fixed(
            new ParallelProcessor<K, VIn, K, VOut>(
                () -> FixedKeys.ordinary(supplier.get()), supplier, threads));
      }

      @Override
      public @Nullable Set<StoreBuilder<?>> stores() {
        return supplier.stores();
      }
    };
  }

  private static void requireNewInstances(Supplier<?> supplier) {
    Object first = requireNonNull(supplier, "supplier").get();
    if (first == supplier.get()) {
      throw new IllegalArgumentException(
          "The supplier returned the same processor twice, but each worker needs its own. Return a new instance from every call of get().");
    }
  }
}
