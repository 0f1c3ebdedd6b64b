package io.alderstate.flink.internal.parallel;

import org.apache.flink.api.common.functions.RuntimeContext;
import org.apache.flink.streaming.api.TimerService;
import org.apache.flink.streaming.api.functions.KeyedProcessFunction;
import org.apache.flink.testutils.junit.SharedObjectsExtension;
import org.apache.flink.testutils.junit.SharedReference;
import org.apache.flink.util.Collector;

/** A function whose copies all run a test's lambda. A timer is passed to it as {@code key@time}. */
class Scripted extends KeyedProcessFunction<String, String, String> {
  private static final long serialVersionUID = 1L;

  interface Script {
    void run(String input, TimerService timers, RuntimeContext runtime) throws Exception;
  }

  private final SharedReference<Script> script;

  Scripted(SharedObjectsExtension shared, Script script) {
    this.script = shared.add(script);
  }

  /** Emits the input once the script has run. */
  @Override
  public void processElement(String input, Context context, Collector<String> out)
      throws Exception {
    script.get().run(input, context.timerService(), getRuntimeContext());
    out.collect(input);
  }

  @Override
  public void onTimer(long time, OnTimerContext context, Collector<String> out) throws Exception {
    processElement(context.getCurrentKey() + "@" + time, context, out);
  }
}
