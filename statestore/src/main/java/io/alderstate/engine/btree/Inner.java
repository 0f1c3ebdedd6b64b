package io.alderstate.engine.btree;

import static java.util.Objects.requireNonNull;

import io.alderstate.engine.Handles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * An inner node: immutable separators, and child slots that change by CAS until it is frozen. It
 * extends its separators instead of pointing to them, which spares each level a cache miss.
 */
final class Inner extends Separators {
  /*
   * A node goes through three states and never back:
   *
   *   open  --freeze()-->  frozen  --seal()-->  sealed
   *
   * Freezing sets one flag. Sealing copies the slots and installs the copy by CAS, so that all
   * threads agree on the node's final children. Whoever sees the flag seals the node, and from then
   * on believes only the copy.
   *
   * The flag does not stop a CAS that is already on its way, so a writer looks at it twice:
   *
   *   writer                          sealer
   *   1. read slot: x                 a. set the flag
   *   2. flag is clear                b. copy the slots
   *   3. CAS slot: x -> y             c. install the copy
   *   4. flag is clear: done
   *
   * If the flag is clear at 4, then 3 came before a, and every copy has y or a successor. If it is
   * set, the writer seals the node itself and looks. Step 2 came before a, so the copy has x or
   * something later, and the write counts exactly if it does not have x. That needs a slot never to
   * hold the same object twice. A write that lost is in the slots but not in the copy, where nobody
   * sees it: readers, too, check the flag after reading a slot.
   *
   * Memory ordering: every access to the slots, the flag and the copy is volatile, since the
   * argument above needs one total order; only the prefetch, which uses nothing it reads, is plain.
   * Leaves and separators are immutable, and published by the CAS that installs them.
   */

  /** What {@link #repairSlot} returns if the node was frozen only to be copied or read. */
  static final int NO_REPAIR = -1;

  private static final int OPEN = 0;

  /** Added to the repair slot to make the frozen state, so that none equals {@link #OPEN}. */
  private static final int FROZEN = 2;

  private static final int SLOTS_PER_CACHE_LINE = 16;

  private static final VarHandle SLOTS = MethodHandles.arrayElementVarHandle(Object[].class);
  private static final VarHandle STATE = Handles.field(MethodHandles.lookup(), "state", int.class);
  private static final VarHandle SEALED =
      Handles.field(MethodHandles.lookup(), "sealed", Object[].class);

  final long generation;

  /** 1 if the children are leaves. */
  final int height;

  private final Object[] slots;
  private volatile int state;
  private volatile Object @Nullable [] sealed;

  Inner(long generation, int height, Separators separators, Object[] children) {
    super(separators);
    this.generation = generation;
    this.height = height;
    this.slots = children;
  }

  Separators separators() {
    return this;
  }

  int width() {
    return count() + 1;
  }

  @Override
  int slotOf(byte[] key, int keyLength) {
    // Loads the slots into the cache while the search waits for its own lines.
    for (int i = count(); i >= SLOTS_PER_CACHE_LINE; i -= SLOTS_PER_CACHE_LINE) {
      requireNonNull(slots[i]);
    }
    return super.slotOf(key, keyLength);
  }

  /** Returns a child as an operation of the given generation must see it. */
  Object child(int slot, long readerGeneration) {
    if (generation == readerGeneration) {
      Object child = SLOTS.getVolatile(slots, slot);
      if (!isFrozen()) {
        return child;
      }
    }
    return seal()[slot];
  }

  /** Returns false, having changed nothing, if the child is another or the node froze first. */
  boolean replaceChild(int slot, Object expected, Object update) {
    return !isFrozen()
        && SLOTS.compareAndSet(slots, slot, expected, update)
        && (!isFrozen() || seal()[slot] != expected);
  }

  boolean isFrozen() {
    return state != OPEN;
  }

  /** Freezes the node, and tells helpers which child to repair, unless it is frozen already. */
  void freeze(int repairSlot) {
    if (!isFrozen()) {
      STATE.compareAndSet(this, OPEN, FROZEN + repairSlot);
    }
  }

  /** Returns what the node was frozen with. */
  int repairSlot() {
    return state - FROZEN;
  }

  /** Freezes the node if need be, and returns its final children. Do not change the array. */
  Object[] seal() {
    Object[] children = sealed;
    return children != null ? children : agreeOnChildren();
  }

  /** Returns the children of a node that is sealed or still private. Do not change the array. */
  Object[] settledChildren() {
    Object[] children = sealed;
    return children != null ? children : slots;
  }

  private Object[] agreeOnChildren() {
    freeze(NO_REPAIR);
    Object[] copy = new Object[slots.length];
    for (int i = 0; i < copy.length; i++) {
      copy[i] = SLOTS.getVolatile(slots, i);
    }
    Object[] winner = (Object[]) SEALED.compareAndExchange(this, (Object[]) null, copy);
    return winner == null ? copy : winner;
  }
}
