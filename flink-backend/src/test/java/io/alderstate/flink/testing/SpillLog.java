package io.alderstate.flink.testing;

import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.flink.internal.state.StateStore;
import java.util.List;
import org.apache.flink.testutils.logging.LoggerAuditingExtension;
import org.junit.jupiter.api.extension.AfterAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.slf4j.event.Level;

/** Counts the operators that say they spill, and fails a class of tests in which none did. */
public final class SpillLog extends LoggerAuditingExtension implements AfterAllCallback {
  /** Less than a few entries take. */
  public static final String TINY_LIMIT = "1kb";

  private long spills;

  public SpillLog() {
    super(StateStore.class, Level.INFO);
  }

  /** Returns what operators have said in this test on their first spill. */
  public List<String> lines() {
    return getMessages().stream().filter(line -> line.contains("spills to")).toList();
  }

  @Override
  public void afterEach(ExtensionContext context) throws Exception {
    spills += lines().size();
    super.afterEach(context);
  }

  @Override
  public void afterAll(ExtensionContext context) {
    assertThat(spills).as("operators that spilled").isPositive();
  }
}
