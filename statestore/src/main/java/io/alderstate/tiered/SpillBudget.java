package io.alderstate.tiered;

import io.alderstate.internal.MemoryBudget;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Future;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Divides the limit among the spilling maps of a process. Small maps stay whole, and the large ones
 * get equal shares of the rest. What nobody needs goes to all by size, as room for snapshots.
 */
final class SpillBudget {
  /** Maps that cannot spill take what they need, under a limit of their own. */
  static final SpillBudget PROCESS = new SpillBudget(MemoryBudget.process()::usedBytes);

  /** Maps that nobody writes to hear this often that their share has changed. */
  private static final long REVIEW_INTERVAL_MS = 200;

  /** Maps that cannot spill leave the others at least this part of the limit. */
  private static final int SMALLEST_PART = 16;

  /** When memory is short, this part of the limit is room to write in for maps that stay whole. */
  private static final int ROOM_FOR_SMALL_MAPS = 8;

  private final LongSupplier usedByOthers;

  /** Weak, so that a store that nobody closed can still be collected. */
  private final List<WeakReference<Governor>> members = new CopyOnWriteArrayList<>();

  private final ReentrantLock dividing = new ReentrantLock();
  private @Nullable Future<?> timer;
  private volatile long used;
  private volatile boolean shrinking;

  SpillBudget(LongSupplier usedByOthers) {
    this.usedByOthers = usedByOthers;
  }

  synchronized void join(Governor member) {
    members.add(new WeakReference<>(member));
    if (timer == null) {
      timer = SpillThreads.every(REVIEW_INTERVAL_MS, this::reviewAll);
    }
  }

  synchronized void leave(@Nullable Governor member) {
    members.removeIf(reference -> reference.refersTo(member) || reference.refersTo(null));
    if (members.isEmpty() && timer != null) {
      timer.cancel(false);
      timer = null;
    }
  }

  /** Returns true if the process is over {@code limit}, and some map is on its way down. */
  boolean isShrinkingTo(long limit) {
    return shrinking && used > limit;
  }

  /** Gives each map its share. If another thread is doing so, that will do. */
  void divide() {
    if (dividing.tryLock()) {
      divideAndUnlock();
    }
  }

  /** Gives each map its share, by needs that are no older than this call. */
  void divideNow() {
    dividing.lock();
    divideAndUnlock();
  }

  private void divideAndUnlock() {
    try {
      List<Governor> open = open();
      long others = usedByOthers.getAsLong();
      long[] needs = open.stream().mapToLong(Governor::need).toArray();
      Map<Long, long[]> sharesByLimit = new HashMap<>();
      for (int i = 0; i < needs.length; i++) {
        long[] shares =
            sharesByLimit.computeIfAbsent(
                open.get(i).limit(),
                limit -> shares(Math.max(limit - others, limit / SMALLEST_PART), needs));
        open.get(i).setShare(shares[i]);
      }
      used = others + open.stream().mapToLong(Governor::used).sum();
      shrinking = open.stream().anyMatch(Governor::isShrinking);
    } finally {
      dividing.unlock();
    }
  }

  static long[] shares(long limit, long[] needs) {
    long total = Arrays.stream(needs).sum();
    if (total <= limit) {
      double growth = (double) limit / Math.max(1, total);
      return Arrays.stream(needs).map(need -> (long) (need * growth)).toArray();
    }
    // Without room for the leaves that its last flush keeps, a small map would flush all the time.
    long room = limit / ROOM_FOR_SMALL_MAPS / needs.length;
    return levelled(limit, Arrays.stream(needs).map(n -> n + Math.min(2 * n, room)).toArray());
  }

  /** Caps {@code needs}, which total more than {@code limit}, at the level at which they fit. */
  private static long[] levelled(long limit, long[] needs) {
    long[] ascending = needs.clone();
    Arrays.sort(ascending);
    long left = limit;
    for (int i = 0; i < ascending.length; i++) {
      long level = left / (ascending.length - i);
      if (ascending[i] > level) {
        return Arrays.stream(needs).map(need -> Math.min(need, level)).toArray();
      }
      left -= ascending[i];
    }
    return needs;
  }

  private void reviewAll() {
    try {
      leave(null);
      open().forEach(Governor::measure);
      divide();
    } catch (OutOfMemoryError e) {
      // Thrown on, it would cancel the timer for good. The next round may have better luck.
    }
  }

  private List<Governor> open() {
    List<Governor> open = new ArrayList<>(members.size());
    for (WeakReference<Governor> reference : members) {
      Governor member = reference.get();
      if (member != null) {
        open.add(member);
      }
    }
    return open;
  }
}
