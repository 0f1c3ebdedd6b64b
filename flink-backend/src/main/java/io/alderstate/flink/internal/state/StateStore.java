package io.alderstate.flink.internal.state;

import io.alderstate.Cursor;
import io.alderstate.Engine;
import io.alderstate.OrderedMap;
import io.alderstate.internal.MemoryAccount;
import io.alderstate.internal.MemoryBudget;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.ToLongFunction;
import org.apache.flink.runtime.state.KeyGroupRange;
import org.jspecify.annotations.Nullable;

/**
 * What all threads of a task share: the one tree with its memory limit, and the registry of states.
 * Writes that can grow the tree go through this class. Only the registry, and the memory budget as
 * it measures, take a lock.
 *
 * <p>One call of the job, such as a list update or a merge, can be several writes. So a refused
 * write ends the store and the task, even if the job catches the exception: what is half made must
 * be neither read nor saved.
 */
public final class StateStore implements AutoCloseable {
  private record Contents(OrderedMap tree, MemoryAccount account) {}

  private final KeyGroupRange keyGroups;
  private final int numberOfKeyGroups;
  private final KeyLayout layout;
  private final Consumer<Exception> failTask;
  private final StateRegistry states;

  /** Null once closed. Nothing else keeps the tree, so states that outlive the task do not. */
  private volatile @Nullable Contents contents;

  private volatile @Nullable Exception failure;

  /**
   * Creates an empty store that throws what {@code refusal} makes rather than pass the limit.
   *
   * @param failTask called on the writing thread if the contents can no longer be trusted
   */
  public StateStore(
      Engine engine,
      KeyGroupRange keyGroups,
      int numberOfKeyGroups,
      ClassLoader userCode,
      long memoryLimit,
      Function<MemoryBudget.Shortfall, RuntimeException> refusal,
      Consumer<Exception> failTask) {
    this.failTask = failTask;
    this.keyGroups = keyGroups;
    this.numberOfKeyGroups = numberOfKeyGroups;
    this.layout = new KeyLayout(numberOfKeyGroups);
    this.states = new StateRegistry(this, userCode);
    OrderedMap tree = engine.newMap();
    this.contents =
        new Contents(tree, MemoryBudget.process().open(engine, tree, memoryLimit, refusal));
  }

  /** Returns the tree, for reads, removals and snapshots. */
  public OrderedMap tree() {
    return open().tree();
  }

  /** Writes an entry, within the memory limit. */
  public void put(byte[] key, byte[] value) {
    put(key, key.length, value, value.length);
  }

  void put(byte[] key, int keyLength, byte[] value, int valueLength) {
    Contents open = open();
    try {
      open.account().checkPut(key, keyLength, valueLength);
      open.tree().put(key, keyLength, value, valueLength);
    } catch (RuntimeException refused) {
      fail(refused);
      throw refused;
    }
  }

  /** Fails the task and closes the store. Every later use, snapshots included, names the cause. */
  void fail(Exception cause) {
    if (isOpen()) {
      failure = cause;
      try {
        failTask.accept(cause);
      } finally {
        close();
      }
    }
  }

  /** Bulk-loads entries, within the memory limit. */
  public void load(Cursor sorted) {
    open().account().load(sorted);
  }

  /** Returns a figure of the tree, or zero once closed: metrics may be read at any time. */
  public long measure(ToLongFunction<OrderedMap> figure) {
    Contents current = contents;
    return current == null ? 0 : figure.applyAsLong(current.tree());
  }

  /** Returns the key groups that this task owns. */
  public KeyGroupRange keyGroups() {
    return keyGroups;
  }

  /** Returns the layout of the tree's keys. */
  public KeyLayout layout() {
    return layout;
  }

  /** Returns the registry of states. */
  public StateRegistry states() {
    return states;
  }

  int numberOfKeyGroups() {
    return numberOfKeyGroups;
  }

  /** Returns false after {@link #close}. */
  public boolean isOpen() {
    return contents != null;
  }

  /** Lets go of the tree. A thread that is inside it finishes that call; its next one throws. */
  @Override
  public void close() {
    Contents closing = contents;
    contents = null;
    if (closing != null) {
      closing.account().close();
    }
  }

  private Contents open() {
    Contents current = contents;
    if (current == null) {
      throw closed();
    }
    return current;
  }

  private IllegalStateException closed() {
    Exception cause = failure;
    return cause == null
        ? new IllegalStateException("The Alder state backend of this task is closed.")
        : new IllegalStateException(
            "The Alder state backend of this task has failed. " + cause.getMessage(), cause);
  }
}
