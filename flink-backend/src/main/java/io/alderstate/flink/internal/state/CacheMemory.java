package io.alderstate.flink.internal.state;

import io.alderstate.internal.MemoryBudget;
import java.util.Collections;
import java.util.Set;
import java.util.WeakHashMap;

/**
 * One {@link ObjectCache}'s part of the memory limit. The caches of a process share a sixteenth of
 * it equally.
 *
 * <p>With spilling on, the tree makes room for what the cache holds. With spilling off it cannot,
 * so the cache gives way: it holds nothing once the state nears the limit. The limit counts only
 * the tree, which is never larger for a cache in the default mode. So no write is refused for one,
 * and the one that passes the limit goes straight to the tree.
 */
final class CacheMemory {
  private static final int PARTS_OF_LIMIT = 16;
  private static final double NEAR_LIMIT = 0.75;

  /** The tree hears of a change once it has reached this part of the limit, or the most below. */
  private static final int STEPS = 1024;

  private static final int LARGEST_STEP = 64 << 10;

  /** Weak, so that a backend that nobody closed stops counting. */
  private static final Set<CacheMemory> SHARING =
      Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));

  private final StateStore store;
  private final boolean hasShare;
  private final long step;
  private long used;
  private long reported;
  private long allowance;

  /** Without a share, the cache may hold only what is pinned. */
  CacheMemory(StateStore store, boolean hasShare) {
    this.store = store;
    this.hasShare = hasShare;
    this.step = Math.min(LARGEST_STEP, store.options().memoryLimit() / STEPS);
    if (hasShare) {
      SHARING.add(this);
    }
    review();
  }

  void add(long bytes) {
    used += bytes;
    if (Math.abs(used - reported) > step) {
      review();
    }
  }

  boolean isAllowed() {
    return allowance > 0;
  }

  /** True a little early, so that a full cache does not take every entry that frees one. */
  boolean isFull() {
    return used >= allowance - step;
  }

  boolean isExceeded() {
    return used > allowance;
  }

  /** Reports what is in use, and finds out what may be. */
  void review() {
    store.countCache(used - reported);
    reported = used;
    if (hasShare) {
      long limit = store.options().memoryLimit();
      boolean givesWay =
          !store.options().spill() && MemoryBudget.process().usedBytes() > NEAR_LIMIT * limit;
      allowance = givesWay ? 0 : limit / PARTS_OF_LIMIT / Math.max(1, SHARING.size());
    }
  }

  /** Leaves the share to the other caches. Any thread may call it. */
  void close() {
    SHARING.remove(this);
  }
}
