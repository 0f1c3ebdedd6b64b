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

  /** Readers are held weakly, so that a snapshot that nobody closes stops costing anything. */
  private record State(long time, List<WeakReference<Reader>> readers) {
    List<WeakReference<Reader>> readersExcept(@Nullable Reader leaving) {
      List<WeakReference<Reader>> rest = new ArrayList<>(readers.size() + 1);
      for (WeakReference<Reader> reference : readers) {
        Reader reader = reference.get();
        if (reader != null && reader != leaving) {
          rest.add(reference);
        }
      }
      return rest;
    }
  }

  private static final VarHandle STATE =
      Handles.field(MethodHandles.lookup(), "state", State.class);

  private volatile State state = new State(Version.UNSTAMPED + 1, new ArrayList<>());

  /** Registers a reader and advances the time in one step, which is the snapshot's instant. */
  Reader open() {
    while (true) {
      State now = state;
      Reader reader = new Reader(now.time());
      List<WeakReference<Reader>> readers = now.readersExcept(null);
      readers.add(new WeakReference<>(reader));
      if (STATE.compareAndSet(this, now, new State(now.time() + 1, readers))) {
        return reader;
      }
    }
  }

  void close(Reader reader) {
    State now;
    do {
      now = state;
    } while (!STATE.compareAndSet(this, now, new State(now.time(), now.readersExcept(reader))));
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
    byte[] lost = replaced.value;
    if (lost != null) {
      // Read after the stamp, so this state lists every open reader from before the write.
      for (WeakReference<Reader> reference : state.readers()) {
        Reader reader = reference.get();
        if (reader != null && replaced.stamp() <= reader.time && reader.time < version.stamp()) {
          reader.saved.putIfAbsent(key.clone(), lost); // A lookup passes its caller's array.
        }
      }
    }
    version.forgetReplaced();
  }
}
