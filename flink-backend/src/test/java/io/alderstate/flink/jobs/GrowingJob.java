package io.alderstate.flink.jobs;

import java.io.IOException;
import java.io.Serializable;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.SplittableRandom;
import org.apache.flink.api.common.functions.OpenContext;
import org.apache.flink.api.common.state.ValueState;
import org.apache.flink.api.common.state.ValueStateDescriptor;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.api.common.typeutils.base.array.BytePrimitiveArraySerializer;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.streaming.api.functions.KeyedProcessFunction;
import org.apache.flink.util.Collector;

/**
 * Gives each key a large value and a timer, and then updates each value once, in a scattered order.
 * The first attempt stops midway through the updates, some way past a checkpoint, to be killed.
 */
record GrowingJob(String folder, long keys) implements Serializable {
  static final int VALUE_BYTES = 1000;

  /** A prime above any number of keys, so that multiplying by it permutes them. */
  private static final long SCATTER = 1_000_000_007;

  void define(StreamExecutionEnvironment env) {
    env.addSource(new Numbers(this), Types.LONG)
        .keyBy(number -> number * SCATTER % keys, Types.LONG)
        .process(new Check(this));
  }

  /** Returns the file that gets the id of the process to kill. */
  Path victim() {
    return Path.of(folder, "victim");
  }

  String result() throws IOException {
    return Files.readString(Path.of(folder, "result"));
  }

  private static byte[] value(long key, int updates) {
    byte[] value = new byte[VALUE_BYTES];
    new SplittableRandom(key).nextBytes(value);
    value[0] = (byte) updates;
    return value;
  }

  private static final class Numbers extends NumberSource {
    private static final long serialVersionUID = 1L;
    private final GrowingJob job;

    Numbers(GrowingJob job) {
      this.job = job;
    }

    @Override
    public void run(SourceContext<Long> out) throws Exception {
      long midway = job.keys * 3 / 2;
      while (!cancelled && next < 2 * job.keys) {
        if (next == midway && checkpointed < midway && first == 0) {
          Thread.sleep(10);
        } else if (next == midway + job.keys / 10 && first == 0) {
          String pid = String.valueOf(ProcessHandle.current().pid());
          Files.move(Files.writeString(Path.of(job.folder, "pid"), pid), job.victim());
          Thread.sleep(Long.MAX_VALUE);
        } else {
          synchronized (out.getCheckpointLock()) {
            out.collect(next++);
          }
        }
      }
    }
  }

  private static final class Check extends KeyedProcessFunction<Long, Long, Void> {
    private static final long serialVersionUID = 1L;
    private final GrowingJob job;
    private transient ValueState<byte[]> state;
    private long right;

    Check(GrowingJob job) {
      this.job = job;
    }

    @Override
    public void open(OpenContext context) {
      state =
          getRuntimeContext()
              .getState(new ValueStateDescriptor<>("value", BytePrimitiveArraySerializer.INSTANCE));
    }

    @Override
    public void processElement(Long number, Context context, Collector<Void> out)
        throws IOException {
      byte[] value = state.value();
      if (value == null) {
        value = value(context.getCurrentKey(), 0);
        context.timerService().registerEventTimeTimer(number);
      } else {
        value[0]++;
      }
      state.update(value);
    }

    @Override
    public void onTimer(long time, OnTimerContext context, Collector<Void> out) throws IOException {
      right += Arrays.equals(state.value(), value(context.getCurrentKey(), 1)) ? 1 : 0;
    }

    @Override
    public void close() throws IOException {
      int attempt = getRuntimeContext().getTaskInfo().getAttemptNumber();
      Files.writeString(
          Path.of(job.folder, "result"), right + " keys are right, in attempt " + attempt);
    }
  }
}
