package io.alderstate.comparisons.flink.job;

import static java.util.Objects.requireNonNull;

import io.alderstate.comparisons.large.LargeState;
import io.alderstate.comparisons.trial.Tally;
import java.io.IOException;
import java.util.Map;
import org.apache.flink.api.common.functions.OpenContext;
import org.apache.flink.api.common.functions.RichMapFunction;
import org.apache.flink.api.common.state.ValueState;
import org.apache.flink.api.common.state.ValueStateDescriptor;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.api.java.tuple.Tuple3;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.jspecify.annotations.Nullable;

/**
 * {@link LargeState} in the DataStream API. Each event retracts the value that it read and adds the
 * one that it wrote, so the answer is right only if every read saw the key's last write.
 */
public final class LargeStateJob implements FlinkJob<Long> {
  private static final long ABSENT = 0;

  private final LargeState state;

  public LargeStateJob(Map<String, String> parameters) {
    state = LargeState.of(parameters);
  }

  @Override
  public TypeInformation<Long> eventType() {
    return Types.LONG;
  }

  @Override
  public Events<Long> events() {
    return state::keyAt;
  }

  @Override
  public Tally newTally() {
    return LargeState.newTally();
  }

  @Override
  public void define(DataStream<Long> events, Results results) {
    results.add(
        events.keyBy(key -> key, Types.LONG).map(new Update(state)).name("values"),
        (tally, row) -> {
          if (row.f1 != ABSENT) {
            LargeState.tally(tally, -1, row.f0, row.f1);
          }
          LargeState.tally(tally, 1, row.f0, row.f2);
        });
  }

  /** Emits the key, and the summaries of its value before and after. */
  private static final class Update extends RichMapFunction<Long, Tuple3<Long, Long, Long>> {
    private static final long serialVersionUID = 1;

    private final LargeState state;
    private transient @Nullable ValueState<byte[]> value;

    Update(LargeState state) {
      this.state = state;
    }

    @Override
    public void open(OpenContext context) {
      value = getRuntimeContext().getState(new ValueStateDescriptor<>("value", byte[].class));
    }

    @Override
    public Tuple3<Long, Long, Long> map(Long key) throws IOException {
      byte[] before = requireNonNull(value).value();
      byte[] after = state.update(key, before);
      value.update(after);
      return Tuple3.of(
          key, before == null ? ABSENT : LargeState.summary(before), LargeState.summary(after));
    }
  }
}
