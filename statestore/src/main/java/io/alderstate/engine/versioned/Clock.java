package io.alderstate.engine.versioned;

import io.alderstate.engine.Handles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.ConcurrentNavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;
import org.jspecify.annotations.Nullable;

/**
 * Orders one map's writes against its snapshots, and saves for each snapshot what it would lose.
 */
final class Clock {

  /**
   * An open snapshot: it sees stamps up to {@code time}, and {@code saved} where those are gone.
   */
  static final class Reader {
    final long time;
    final ConcurrentNavigableMap<byte[], byte[]> saved =
        new ConcurrentSkipListMap<>(Arrays::compareUnsigned);

    private Reader(long time) {
      this.time = time;
    }
  }

  /**
   * Holds a reader and its owner weakly, so that a snapshot that nobody closes stops costing
   * anything. The owner is only ever tested with {@code refersTo}: a concurrent collector spares
   * whatever {@code get} returns while it marks, so a busy map would keep it through every cycle.
   */
  private static final class Registration extends WeakReference<Object> {
    final long time;
    private final WeakReference<Reader> reader;

    Registration(Object owner, Reader reader) {
      super(owner);
      this.time = reader.time;
      this.reader = new WeakReference<>(reader);
    }

    /** Returns null once the owner has been collected. */
    @Nullable Reader reader() {
      return refersTo(null) ? null : reader.get();
    }
  }

  /** The readers are in the order of their times. */
  private record State(long time, List<Registration> readers) {
    /** Leaves out the collected ones too. */
    List<Registration> readersExcept(@Nullable Object owner) {
      List<Registration> rest = new ArrayList<>();
      for (Registration registration : readers) {
        if (!registration.refersTo(null) && !registration.refersTo(owner)) {
          rest.add(registration);
        }
      }
      return rest;
    }
  }

  private static final VarHandle STATE =
      Handles.field(MethodHandles.lookup(), "state", State.class);

  private volatile State state = new State(Version.UNSTAMPED + 1, new ArrayList<>());

  /**
   * Registers a reader and advances the time in one step, which is the snapshot's instant. Values
   * are saved for it for as long as {@code owner} is reachable.
   */
  Reader open(Object owner) {
    while (true) {
      State now = state;
      Reader reader = new Reader(now.time());
      List<Registration> readers = now.readersExcept(null);
      readers.add(new Registration(owner, reader));
      if (STATE.compareAndSet(this, now, new State(now.time() + 1, readers))) {
        return reader;
      }
    }
  }

  void close(Object owner) {
    State now;
    do {
      now = state;
    } while (!STATE.compareAndSet(this, now, new State(now.time(), now.readersExcept(owner))));
  }

  /** Finishes the write that installed {@code version}. Anyone who meets it calls this first. */
  void settle(byte[] key, Version version) {
    if (version.stamp() == Version.UNSTAMPED) {
      version.offerStamp(state.time());
    }
    Version replaced = version.replaced();
    if (replaced == null) {
      return;
    }
    if (replaced.value != null) {
      save(key, replaced.value, replaced.stamp(), version.stamp());
    }
    version.forgetReplaced();
  }

  /** Hands {@code lost} to the readers whose time is in {@code [from, to)}. */
  private void save(byte[] key, byte[] lost, long from, long to) {
    // Read after the stamp, so this state lists every open reader from before the write.
    State now = state;
    List<Registration> readers = now.readers();
    boolean someCollected = false;
    for (int i = readers.size() - 1; i >= 0 && readers.get(i).time >= from; i--) {
      Reader reader = readers.get(i).reader();
      if (reader == null) {
        someCollected = true;
      } else if (reader.time < to) {
        reader.saved.putIfAbsent(key.clone(), lost); // A lookup passes its caller's array.
      }
    }
    if (someCollected) {
      // One try is enough: every other change of the state drops collected readers too.
      STATE.compareAndSet(this, now, new State(now.time(), now.readersExcept(null)));
    }
  }
}
