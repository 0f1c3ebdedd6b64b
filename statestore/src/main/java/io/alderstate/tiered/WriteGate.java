package io.alderstate.tiered;

import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;

/**
 * Lets one thread wait until no write is under way, and keep new ones out for a moment. While it is
 * open, passing costs two atomic additions and waits for nobody. The second one also adds up what
 * the writes are charged, so the memory limit needs no further one.
 */
final class WriteGate {
  /*   | charge: 43 bits | closed: 1 bit | writers inside: 20 bits |   */
  private static final long CLOSED = 1 << 20;
  private static final long WRITERS = CLOSED - 1;
  private static final int CHARGE_SHIFT = 21;

  private static final int SPINS = 200;
  private static final long PAUSE_NANOS = 20_000;

  private final AtomicLong state = new AtomicLong();

  void enter() {
    while ((state.getAndIncrement() & CLOSED) != 0) {
      state.getAndDecrement();
      awaitClear(CLOSED);
    }
  }

  /** Returns the charge that has built up, this one included. */
  long exit(long charge) {
    return state.addAndGet((charge << CHARGE_SHIFT) - 1) >>> CHARGE_SHIFT;
  }

  /** Returns the charge that has built up, and starts again from zero. One thread at a time. */
  long takeCharge() {
    long charge = state.get() >>> CHARGE_SHIFT;
    state.addAndGet(-(charge << CHARGE_SHIFT));
    return charge;
  }

  /** One thread at a time may close the gate, and not from inside. */
  void close() {
    state.addAndGet(CLOSED);
    awaitClear(WRITERS);
  }

  void open() {
    state.addAndGet(-CLOSED);
  }

  private void awaitClear(long bits) {
    for (int spins = 0; (state.get() & bits) != 0; spins++) {
      if (spins < SPINS) {
        Thread.onSpinWait();
      } else {
        LockSupport.parkNanos(PAUSE_NANOS);
      }
    }
  }
}
