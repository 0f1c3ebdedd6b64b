package io.alderstate.engine.versioned;

import io.alderstate.engine.Handles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/** One write of one key, as the index holds it. */
public final class Version {
  /** The stamp of a version that nobody has read the clock for yet. */
  static final long UNSTAMPED = 0;

  private static final VarHandle STAMP = Handles.field(MethodHandles.lookup(), "stamp", long.class);
  private static final VarHandle REPLACED =
      Handles.field(MethodHandles.lookup(), "replaced", Version.class);

  /** Null if this write is a removal. */
  final byte @Nullable [] value;

  private volatile long stamp;

  /** The version before this one, until every open snapshot that needs it has it. */
  private volatile @Nullable Version replaced;

  Version(byte @Nullable [] value, @Nullable Version replaced) {
    this.value = value;
    REPLACED.set(this, replaced); // The index publishes this object safely.
  }

  long stamp() {
    return stamp;
  }

  /** Sets the stamp unless another thread was first. */
  void offerStamp(long time) {
    STAMP.compareAndSet(this, UNSTAMPED, time);
  }

  @Nullable Version replaced() {
    return replaced;
  }

  void forgetReplaced() {
    REPLACED.setRelease(this, (Version) null);
  }
}
