package io.alderstate.flink.internal.state;

import io.alderstate.Cursor;
import io.alderstate.Direction;
import io.alderstate.KeyRange;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.core.memory.DataOutputSerializer;
import org.apache.flink.runtime.state.Keyed;
import org.apache.flink.runtime.state.PriorityComparable;
import org.jspecify.annotations.Nullable;

/**
 * The timers of one state as the task's thread sees them: it alone knows which is next.
 *
 * <p>The first timer of each key group is cached, and a tournament tree picks the earliest of
 * those. So {@link #peek} reads no entry, and a change of head costs one seek.
 */
final class TimerQueue<T extends Keyed<?> & PriorityComparable<? super T>> extends TimerSet<T> {
  /** The first timer of a key group. */
  private static final class Head<T> {
    final int group;
    final byte[] entry;
    final T timer;

    Head(int group, byte[] entry, T timer) {
      this.group = group;
      this.entry = entry;
      this.timer = timer;
    }
  }

  private static final int ROOT = 1;

  /** The groups' heads fill the upper half. Node {@code i} is the earlier of its two children. */
  private final List<@Nullable Head<T>> tournament;

  private final int leafOfGroupZero;

  TimerQueue(StateStore store, RegisteredState state, TypeSerializer<T> serializer) {
    super(store, state, serializer);
    int groups = store.keyGroups().getNumberOfKeyGroups();
    this.tournament = new ArrayList<>(Collections.nCopies(2 * groups, null));
    this.leafOfGroupZero = groups - store.keyGroups().getStartKeyGroup();
    store.keyGroups().forEach(this::reload);
  }

  @Override
  public @Nullable T peek() {
    Head<T> head = earliest();
    return head == null ? null : head.timer;
  }

  @Override
  public @Nullable T poll() {
    Head<T> head = earliest();
    if (head == null) {
      return null;
    }
    store.tree().remove(head.entry);
    reload(head.group);
    return head.timer;
  }

  @Override
  public boolean isEmpty() {
    return earliest() == null;
  }

  @Override
  boolean added(int group, DataOutputSerializer entry) {
    Head<T> head = tournament.get(leafOfGroupZero + group);
    if (head != null && compare(entry, head) > 0) {
      return false;
    }
    setHead(group, entry.getCopyOfBuffer());
    return leads(group);
  }

  @Override
  boolean removed(int group, DataOutputSerializer entry) {
    Head<T> head = tournament.get(leafOfGroupZero + group);
    if (head != null && compare(entry, head) > 0) {
      return false;
    }
    boolean led = leads(group);
    reload(group);
    return led;
  }

  private boolean leads(int group) {
    Head<T> earliest = earliest();
    return earliest != null && earliest.group == group;
  }

  private @Nullable Head<T> earliest() {
    Set<Integer> changed = state.groupsChangedByWorkers();
    if (!changed.isEmpty()) {
      for (Integer group : List.copyOf(changed)) {
        // Unmarked before the read: a worker that writes after the read marks the group again.
        changed.remove(group);
        reload(group);
      }
    }
    return tournament.get(ROOT);
  }

  private void reload(int group) {
    KeyRange timers = store.layout().range(group, state.id());
    try (Cursor first = store.tree().cursor(timers, Direction.ASCENDING)) {
      setHead(group, first.next() ? first.key() : null);
    }
  }

  private void setHead(int group, byte @Nullable [] entry) {
    int node = leafOfGroupZero + group;
    tournament.set(node, entry == null ? null : new Head<>(group, entry, decode(entry)));
    for (node /= 2; node >= ROOT; node /= 2) {
      Head<T> left = tournament.get(2 * node);
      Head<T> right = tournament.get(2 * node + 1);
      boolean leftWins =
          right == null || (left != null && left.timer.comparePriorityTo(right.timer) <= 0);
      tournament.set(node, leftWins ? left : right);
    }
  }

  private static int compare(DataOutputSerializer entry, Head<?> head) {
    return Arrays.compareUnsigned(
        entry.getSharedBuffer(), 0, entry.length(), head.entry, 0, head.entry.length);
  }
}
