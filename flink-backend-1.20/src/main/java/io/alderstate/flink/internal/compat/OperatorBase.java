package io.alderstate.flink.internal.compat;

import org.apache.flink.streaming.api.operators.AbstractStreamOperator;
import org.apache.flink.streaming.api.operators.StreamOperatorParameters;

/** An operator of Flink 1.20 that a factory makes. */
public abstract class OperatorBase<O> extends AbstractStreamOperator<O> {
  private static final long serialVersionUID = 1L;

  /** Sets the operator up. */
  protected OperatorBase(StreamOperatorParameters<O> parameters) {
    processingTimeService = parameters.getProcessingTimeService();
    setup(parameters.getContainingTask(), parameters.getStreamConfig(), parameters.getOutput());
  }

  /** Never runs: only on Flink 2 can a job declare watermarks of its own. */
  protected abstract void beforeGeneralizedWatermark() throws Exception;
}
