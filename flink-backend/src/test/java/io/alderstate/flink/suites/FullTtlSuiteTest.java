package io.alderstate.flink.suites;

class FullTtlSuiteTest extends TtlSuite {
  @Override
  boolean incremental() {
    return false;
  }
}
