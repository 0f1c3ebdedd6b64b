package io.alderstate.comparisons.flink.bench;

import java.io.IOException;
import java.util.Objects;
import org.apache.flink.api.common.state.ValueState;
import org.apache.flink.api.common.state.ValueStateDescriptor;
import org.apache.flink.api.common.typeutils.base.LongSerializer;
import org.openjdk.jmh.annotations.Benchmark;

/** Value state of one {@code Long}. */
@SuppressWarnings("NullAway.Init") // The base class's set-up calls load().
public class ValueBenchmark extends StateBenchmark {
  static final ValueStateDescriptor<Long> STATE =
      new ValueStateDescriptor<>("value", LongSerializer.INSTANCE);

  private ValueState<Long> state;

  static ValueState<Long> load(Backend backend, int keys) throws Exception {
    ValueState<Long> state = backend.state(STATE);
    for (long key = 0; key < keys; key++) {
      backend.setKey(key);
      state.update(Keys.valueOf(key));
    }
    return state;
  }

  @Override
  void load() throws Exception {
    state = load(backend, keys);
  }

  @Benchmark
  public long valueGet() throws IOException {
    nextKey();
    return state.value();
  }

  @Benchmark
  public void valueUpdate() throws IOException {
    long key = nextKey();
    state.update(Keys.valueOf(key) + order.round() + 1);
  }

  @Benchmark
  public void valueAdd() throws IOException {
    nextNewKey();
    state.update(order.round() + 1L);
  }

  /** Not among Flink's benchmarks, but what most functions do for each record. */
  @Benchmark
  public void valueGetThenUpdate() throws IOException {
    nextKey();
    state.update(state.value() + 1);
  }

  @Override
  void verify(long key, int visits) throws IOException {
    backend.setKey(key);
    Keys.check(state.value(), Keys.valueOf(key) + (operation.endsWith("Update") ? visits : 0));
    backend.setKey(keys + key);
    Keys.check(
        Objects.requireNonNullElse(state.value(), 0L), operation.equals("valueAdd") ? visits : 0);
  }
}
