package io.alderstate.flink.internal.parallel;

import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.flink.testing.Backends;
import io.alderstate.flink.testing.States;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.apache.flink.api.common.functions.OpenContext;
import org.apache.flink.api.common.state.ListState;
import org.apache.flink.api.common.state.ListStateDescriptor;
import org.apache.flink.api.common.state.ValueState;
import org.apache.flink.api.common.state.ValueStateDescriptor;
import org.apache.flink.api.common.typeutils.base.StringSerializer;
import org.apache.flink.runtime.checkpoint.OperatorSubtaskState;
import org.apache.flink.runtime.state.StateBackend;
import org.apache.flink.runtime.state.hashmap.HashMapStateBackend;
import org.apache.flink.streaming.api.functions.KeyedProcessFunction;
import org.apache.flink.util.Collector;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A function that was written for {@code hashmap}, and never writes its changes back. */
@Timeout(300)
class SharedObjectsTest {
  @ParameterizedTest
  @ValueSource(ints = {0, 4})
  void countsAsOnHashmapWithAndWithoutWorkers(int workers) throws Exception {
    List<String> expected = run(new HashMapStateBackend(), 0);
    assertThat(run(Backends.alder(Backends.cache(100, true)), workers)).isEqualTo(expected);
    assertThat(run(Backends.alder(Backends.cache(100, false)), workers)).isNotEqualTo(expected);
  }

  private static List<String> run(StateBackend backend, int workers) throws Exception {
    Random random = new Random(1);
    List<String> output = new ArrayList<>();
    OperatorSubtaskState savepoint = null;
    for (int phase = 0; phase < 2; phase++) {
      var operator =
          workers == 0 ? Subtask.plain(new Count()) : Subtask.parallel(new Count(), workers, 64);
      try (var task = Subtask.ofStrings(operator, backend)) {
        task.setup(StringSerializer.INSTANCE);
        task.initializeState(savepoint);
        task.open();
        for (int i = 0; i < 1000; i++) {
          task.send(random.nextInt(20) + ":" + phase + "-" + i);
        }
        savepoint = task.savepoint();
        output.addAll(task.extractOutputValues());
      }
    }
    return output.stream().sorted().toList();
  }

  private static final class Count extends KeyedProcessFunction<String, String, String> {
    private static final long serialVersionUID = 1L;

    private transient ValueState<long[]> count;
    private transient ListState<long[]> ages;

    @Override
    public void open(OpenContext context) {
      count = getRuntimeContext().getState(new ValueStateDescriptor<>("count", long[].class));
      ages = getRuntimeContext().getListState(new ListStateDescriptor<>("ages", long[].class));
    }

    @Override
    public void processElement(String record, Context context, Collector<String> out)
        throws Exception {
      if (count.value() == null) {
        count.update(new long[1]);
      }
      ages.add(new long[1]);
      long sum = 0;
      for (long[] age : States.elements(ages.get())) {
        sum += ++age[0];
      }
      out.collect(record + " " + ++count.value()[0] + " " + sum);
    }
  }
}
