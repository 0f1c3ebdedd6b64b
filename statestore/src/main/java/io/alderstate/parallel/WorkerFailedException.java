package io.alderstate.parallel;

/** A {@link WorkerPool} has stopped. The cause is its first failure, for the host to rethrow. */
public final class WorkerFailedException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  private final Throwable failure;

  WorkerFailedException(Throwable failure) {
    super("A parallel worker failed, so no later record was processed: " + failure, failure);
    this.failure = failure;
  }

  /** Returns the first failure, which is never null. */
  public Throwable failure() {
    return failure;
  }
}
