package io.alderstate.flink.internal.state;

import java.io.IOException;
import java.util.Collection;
import org.apache.flink.api.common.functions.AggregateFunction;
import org.apache.flink.runtime.state.internal.InternalAggregatingState;
import org.jspecify.annotations.Nullable;

/** Aggregating state, from inputs {@code I} through an accumulator {@code A} to a result. */
final class AlderAggregatingState<K, N, I, A, R> extends SingleEntryState<K, N, A>
    implements InternalAggregatingState<K, N, I, A, R> {
  private final AggregateFunction<I, A, R> function;

  AlderAggregatingState(StateBinding<K, N, A> binding, AggregateFunction<I, A, R> function) {
    super(binding);
    this.function = function;
  }

  @Override
  public @Nullable R get() throws IOException {
    A accumulator = getInternal();
    return accumulator == null ? null : function.getResult(accumulator);
  }

  @Override
  public void add(I value) throws IOException {
    A held = getInternal();
    updateInternal(function.add(value, held == null ? function.createAccumulator() : held));
  }

  @Override
  public @Nullable A getInternal() throws IOException {
    return load(namespace, null);
  }

  @Override
  public void updateInternal(@Nullable A accumulator) throws IOException {
    save(namespace, accumulator);
  }

  @Override
  public void mergeNamespaces(N target, @Nullable Collection<N> sources) throws Exception {
    merge(target, sources, function::merge);
  }
}
