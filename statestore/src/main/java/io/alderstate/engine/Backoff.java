package io.alderstate.engine;

import java.util.concurrent.locks.LockSupport;

/** How the engines that lock wait for a node. Their locks have no queue, so a waiter polls. */
public final class Backoff {
  /** A lock is held for a few writes, so a waiter spins at first. */
  private static final int SPINS = 128;

  /** After that the holder has probably lost its core, and a waiter sleeps between looks. */
  private static final long NAP_NANOS = 20_000;

  private Backoff() {}

  /** Pauses a thread that has paused {@code pauses} times already for the same lock. */
  public static void pause(long pauses) {
    if (pauses < SPINS) {
      Thread.onSpinWait();
    } else {
      LockSupport.parkNanos(NAP_NANOS);
    }
  }
}
