package io.alderstate.flink.testing;

import org.apache.flink.runtime.checkpoint.OperatorState;
import org.apache.flink.runtime.jobgraph.OperatorID;
import org.apache.flink.state.api.functions.KeyedStateReaderFunction;
import org.apache.flink.streaming.api.functions.source.legacy.SourceFunction;

/** What the shared tests need, as Flink 2 spells it. */
public final class ThisFlink {
  /** Whether TTL can be turned on or off at a restore. */
  public static final boolean SWITCHES_TTL = true;

  private ThisFlink() {}

  /** A source that runs its own loop. */
  public interface Source<T> extends SourceFunction<T> {}

  /** A reader of the State Processor API. */
  public abstract static class StateReader<K, O> extends KeyedStateReaderFunction<K, O> {
    private static final long serialVersionUID = 1L;
  }

  public static OperatorState operatorOfOneTask() {
    return new OperatorState(null, null, new OperatorID(), 1, Task.KEY_GROUPS);
  }
}
