package io.alderstate.flink.suites;

class IncrementalTtlSuiteTest extends TtlSuite {
  @Override
  boolean incremental() {
    return true;
  }
}
