package io.alderstate.comparisons.flink.everyday;

import io.alderstate.comparisons.everyday.FlinkEvents;
import io.alderstate.comparisons.everyday.Job;
import io.alderstate.comparisons.everyday.Keys;
import io.alderstate.comparisons.flink.job.FlinkJob;
import io.alderstate.comparisons.trial.Tally;
import java.util.Map;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.streaming.api.datastream.DataStream;

/** One of the everyday jobs: a {@code keyBy}, and a function with state. */
public final class EverydayJob implements FlinkJob<Long> {
  private final Job job;
  private final Keys keys;

  public EverydayJob(Map<String, String> parameters) {
    job = Job.of(parameters);
    keys = Keys.of(parameters);
  }

  @Override
  public TypeInformation<Long> eventType() {
    return Types.LONG;
  }

  @Override
  public Events<Long> events() {
    return position -> position;
  }

  @Override
  public Tally newTally() {
    return FlinkEvents.newTally();
  }

  @Override
  public void define(DataStream<Long> events, Results results) {
    results.add(
        events
            .keyBy(keys::keyAt, Types.LONG)
            .process(new StateFunction(job, keys), Types.LONG)
            .name(job.toString()),
        FlinkEvents::tally);
  }
}
