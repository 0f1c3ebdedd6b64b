package io.alderstate.parallel;

/**
 * What one thread of a {@link WorkerPool} does with a job. No other thread of the pool calls it, so
 * it is the place for a private copy of the user's function and serializers.
 *
 * @param <J> a record, with room for the output that it causes
 */
@FunctionalInterface
public interface Worker<J> {

  /** Runs {@code job}. Anything it throws stops the pool. */
  void run(J job) throws Exception;
}
