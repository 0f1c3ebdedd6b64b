package io.alderstate.flink;

import io.alderstate.flink.internal.compat.FlinkVersions;
import io.alderstate.flink.internal.parallel.ParallelOperatorFactory;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.api.java.typeutils.TypeExtractor;
import org.apache.flink.streaming.api.datastream.KeyedStream;
import org.apache.flink.streaming.api.datastream.SingleOutputStreamOperator;
import org.apache.flink.streaming.api.functions.KeyedProcessFunction;

/**
 * Runs a {@link KeyedProcessFunction} on several threads of each task, all on the task's one tree.
 * It needs Alder as the job's state backend.
 *
 * <pre>{@code
 * ParallelKeyedProcess.apply(payments.keyBy(Payment::card), new FraudCheck(), 32).uid("fraud");
 * }</pre>
 *
 * <p>The records and timers of one key run one at a time and in order, and so does their output.
 * Different keys may overtake each other, but never a watermark or a checkpoint barrier. State and
 * timers are stored as by {@link KeyedStream#process}, so a savepoint of either restores the other.
 *
 * <p>Each worker has its own copy of the function, and any worker may take any key. Whatever
 * belongs to a key must therefore be in keyed state, not in a field. Operator state is refused.
 */
public final class ParallelKeyedProcess {
  private ParallelKeyedProcess() {}

  /**
   * Does what {@code stream.process(function)} does, on {@code threads} workers in each task.
   *
   * @throws IllegalArgumentException if {@code threads} is below 1
   */
  public static <K, I, O> SingleOutputStreamOperator<O> apply(
      KeyedStream<I, K> stream, KeyedProcessFunction<K, I, O> function, int threads) {
    return apply(stream, function, ParallelOptions.threads(threads));
  }

  /** Does what {@code stream.process(function)} does, on the workers of {@code options}. */
  public static <K, I, O> SingleOutputStreamOperator<O> apply(
      KeyedStream<I, K> stream, KeyedProcessFunction<K, I, O> function, ParallelOptions options) {
    FlinkVersions.requireWorkers();
    TypeInformation<O> outputType =
        TypeExtractor.getUnaryOperatorReturnType(
            function,
            KeyedProcessFunction.class,
            /* inputTypeArgumentIndex= */ 1,
            /* outputTypeArgumentIndex= */ 2,
            TypeExtractor.NO_INDEX,
            stream.getType(),
            function.getClass().getName(),
            /* allowMissing= */ true);
    var operator =
        new ParallelOperatorFactory<>(
            stream.getExecutionEnvironment().clean(function), options.settings());
    try {
      return stream.transform("ParallelKeyedProcess", outputType, operator);
    } catch (ClassCastException e) {
      // Flink hides whether a stream has async state, and casts the operator's factory if it has.
      throw new IllegalArgumentException(
          "ParallelKeyedProcess cannot follow enableAsyncState(). Remove that call, and use the"
              + " states of org.apache.flink.api.common.state.",
          e);
    }
  }
}
