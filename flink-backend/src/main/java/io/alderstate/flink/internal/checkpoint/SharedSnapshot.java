package io.alderstate.flink.internal.checkpoint;

import io.alderstate.Snapshot;
import java.util.concurrent.atomic.AtomicInteger;

/** A snapshot that closes when the last of its holders, uploads and the history, lets go. */
final class SharedSnapshot {
  private final Snapshot snapshot;
  private final AtomicInteger holders = new AtomicInteger(1);

  SharedSnapshot(Snapshot snapshot) {
    this.snapshot = snapshot;
  }

  Snapshot get() {
    return snapshot;
  }

  /** Adds a holder. Only a holder may call this. */
  SharedSnapshot retain() {
    holders.incrementAndGet();
    return this;
  }

  void release() {
    if (holders.decrementAndGet() == 0) {
      snapshot.close();
    }
  }
}
