package io.alderstate.flink.internal;

import io.alderstate.Engine;
import io.alderstate.flink.AlderOptions;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * The backend's validated settings.
 *
 * @param maxBytes null for the default, which depends on the heap of the TaskManager
 */
public record Settings(
    Engine engine, @Nullable Long maxBytes, boolean incremental, int maxChainLength)
    implements Serializable {

  /** Unlike Flink's own backends, Alder checkpoints incrementally unless told not to. */
  public static final Settings DEFAULTS =
      new Settings(Engine.DEFAULT, null, true, AlderOptions.MAX_CHAIN_LENGTH.defaultValue());

  /**
   * If every key keeps changing, the heap holds up to three copies of the state: the live one, the
   * checkpoint in progress, and the last confirmed one. A fourth share is left for all else.
   */
  private static final int SHARES_OF_HEAP = 4;

  long memoryLimit() {
    return maxBytes != null ? maxBytes : Runtime.getRuntime().maxMemory() / SHARES_OF_HEAP;
  }
}
