package io.alderstate.flink.suites;

import io.alderstate.flink.AlderStateBackend;
import io.alderstate.flink.testing.Backends;
import io.alderstate.flink.testing.Task;
import org.apache.flink.runtime.state.InternalPriorityQueue;
import org.apache.flink.runtime.state.InternalPriorityQueueTestBase;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;

/** Flink's suite for timer queues. Its queues are never checkpointed, so one mode covers both. */
class QueueSuiteTest extends InternalPriorityQueueTestBase {
  private Task task;

  @BeforeEach
  void open() throws Exception {
    task = Task.on(backend()).keyGroups(KEY_GROUP_RANGE.getNumberOfKeyGroups()).open();
  }

  AlderStateBackend backend() {
    return Backends.alder();
  }

  @AfterEach
  void close() throws Exception {
    task.close();
  }

  @Override
  protected InternalPriorityQueue<TestElement> newPriorityQueue(int capacity) {
    return task.backend.create("queue", TestElementSerializer.INSTANCE);
  }

  @Override
  protected boolean testSetSemanticsAgainstDuplicateElements() {
    return true;
  }
}
