package io.alderstate.flink.internal.compat;

import org.apache.flink.runtime.event.WatermarkEvent;
import org.apache.flink.streaming.api.operators.AbstractStreamOperator;
import org.apache.flink.streaming.api.operators.StreamOperatorParameters;

/** An operator of Flink 2 that a factory makes. */
public abstract class OperatorBase<O> extends AbstractStreamOperator<O> {
  private static final long serialVersionUID = 1L;

  /** Sets the operator up. */
  protected OperatorBase(StreamOperatorParameters<O> parameters) {
    super(parameters);
  }

  /** Runs before a watermark that the job itself has declared is passed on. */
  protected abstract void beforeGeneralizedWatermark() throws Exception;

  @Override
  public final void processWatermark(WatermarkEvent watermark) throws Exception {
    beforeGeneralizedWatermark();
    super.processWatermark(watermark);
  }
}
