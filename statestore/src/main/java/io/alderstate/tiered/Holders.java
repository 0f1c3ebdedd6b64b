package io.alderstate.tiered;

import java.lang.ref.Cleaner;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Counts who uses a resource, starting with its maker. The resource is released when the last of
 * them lets go, or has been forgotten and collected.
 */
final class Holders {
  private static final Cleaner CLEANER = Cleaner.create();

  private final AtomicInteger count = new AtomicInteger(1);
  private final Cleaner.Cleanable release;

  /** {@code release} must not refer to this object, or to any that does. */
  Holders(Runnable release) {
    this.release = CLEANER.register(this, release);
  }

  /** Adds a holder, unless the resource is gone. */
  boolean tryRetain() {
    return count.getAndUpdate(holders -> holders == 0 ? 0 : holders + 1) > 0;
  }

  void release() {
    if (count.decrementAndGet() == 0) {
      release.clean();
    }
  }
}
