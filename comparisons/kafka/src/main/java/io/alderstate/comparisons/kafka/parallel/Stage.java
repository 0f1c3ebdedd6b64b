package io.alderstate.comparisons.kafka.parallel;

/** Where the jobs run. */
interface Stage extends AutoCloseable {
  /** Has the lane process so many more records, and returns its rate per second. */
  double run(Lane lane, int records) throws Exception;

  @Override
  void close();
}
