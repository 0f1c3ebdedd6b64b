package io.alderstate.flink.testing;

import org.apache.flink.api.common.functions.DefaultOpenContext;
import org.apache.flink.api.common.functions.OpenContext;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.runtime.checkpoint.OperatorState;
import org.apache.flink.runtime.jobgraph.OperatorID;
import org.apache.flink.state.api.functions.KeyedStateReaderFunction;
import org.apache.flink.streaming.api.functions.source.SourceFunction;

/** What the shared tests need, as Flink 1.20 spells it. */
public final class ThisFlink {
  /** Whether TTL can be turned on or off at a restore. */
  public static final boolean SWITCHES_TTL = false;

  private ThisFlink() {}

  /** A source that runs its own loop. */
  @SuppressWarnings("deprecation") // Its successor needs five classes.
  public interface Source<T> extends SourceFunction<T> {}

  /** A reader of the State Processor API. */
  public abstract static class StateReader<K, O> extends KeyedStateReaderFunction<K, O> {
    private static final long serialVersionUID = 1L;

    @Override
    public abstract void open(OpenContext context) throws Exception;

    @Override
    @SuppressWarnings("deprecation") // It is abstract all the same.
    public final void open(Configuration unused) throws Exception {
      open(DefaultOpenContext.INSTANCE);
    }
  }

  public static OperatorState operatorOfOneTask() {
    return new OperatorState(new OperatorID(), 1, Task.KEY_GROUPS);
  }
}
