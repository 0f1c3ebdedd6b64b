package io.alderstate.engine.versioned;

import io.alderstate.Cursor;
import io.alderstate.Direction;
import io.alderstate.KeyRange;
import io.alderstate.Snapshot;
import io.alderstate.engine.CheckedMap;
import io.alderstate.engine.Checks;
import io.alderstate.engine.Counts;
import io.alderstate.engine.HeapLayout;
import io.alderstate.engine.Index;
import io.alderstate.engine.MeteredCursor;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.LongConsumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The whole contract on top of an {@link Index}. It adds no lock: progress is the index's. */
public final class VersionedMap extends VersionedView implements CheckedMap {
  /*
   * The index holds one Version per key. A write takes these steps:
   *
   *   1. Install a new, unstamped version that points to the one it replaces. A removal installs
   *      a version without a value.
   *   2. Read the clock and stamp the version by CAS. The write takes effect at the clock read
   *      whose CAS wins.
   *   3. Hand the replaced value to every open snapshot that saw it, then drop the pointer.
   *   4. After a removal, delete the key from the index unless it was written again.
   *
   * Whoever meets a version, reader or writer, does steps 2 and 3 for it before using it. So a
   * writer that stalls after step 1 blocks nobody, and cannot slip into a snapshot that has already
   * looked at the key. Stamping after the install is the idea of vCAS (Wei et al., 2021). Unlike
   * there, old values move out of the index, so removed keys never slow down a live cursor.
   *
   * A snapshot at time t takes the index's version if its stamp is at most t, and otherwise what
   * was saved for it. It reads the index first: a value is saved before it leaves there.
   */

  private static final int VERSION_BYTES = HeapLayout.object(2, Long.BYTES);

  private final Index<Version> index;
  private final Clock clock = new Clock();
  private final Counts counts = new Counts();

  /** Takes over {@code index}, which must be empty. */
  public VersionedMap(Index<Version> index) {
    this.index = index;
  }

  @Override
  byte @Nullable [] find(byte[] key) {
    return valueOf(key, index.get(key));
  }

  @Override
  public void put(byte[] key, int keyLength, byte[] value, int valueLength) {
    Checks.entry(key, keyLength, value, valueLength);
    new Write(Arrays.copyOf(key, keyLength), Arrays.copyOf(value, valueLength)).run();
  }

  @Override
  public boolean remove(byte[] key, int keyLength) {
    Objects.checkFromIndexSize(0, keyLength, key.length);
    return new Write(Arrays.copyOf(key, keyLength), null).run() != null;
  }

  @Override
  public boolean compareAndSet(byte[] key, byte @Nullable [] expected, byte @Nullable [] update) {
    if (update != null) {
      Checks.entry(key.length, update.length);
    }
    Predicate<byte @Nullable []> asExpected = found -> Arrays.equals(found, expected);
    return asExpected.test(
        new Write(key.clone(), update == null ? null : update.clone(), asExpected).run());
  }

  @Override
  public long removeRange(KeyRange range) {
    long removed = 0;
    try (Cursor cursor = cursor(range, Direction.ASCENDING)) {
      while (cursor.next()) {
        if (new Write(cursor.key(), null).run() != null) {
          removed++;
        }
      }
    }
    return removed;
  }

  @Override
  public void load(Cursor sorted) {
    List<Write> writes = new ArrayList<>();
    LongConsumer meter = MeteredCursor.meterOf(sorted);
    long heap = 0;
    while (sorted.next()) {
      Checks.entry(sorted.keyLength(), sorted.valueLength());
      byte[] key = sorted.key();
      int count = writes.size();
      if (count > 0) {
        Checks.ascending(Arrays.compareUnsigned(key, writes.get(count - 1).key), count);
      }
      byte[] value = sorted.value();
      writes.add(new Write(key, value));
      heap += bytesPerEntry() + bytes(key, value) + overhead(key, value);
      meter.accept(heap);
    }
    runMedianFirst(writes);
  }

  /** This order leaves even a tree that never rotates balanced. */
  private static void runMedianFirst(List<Write> writes) {
    if (!writes.isEmpty()) {
      int median = writes.size() / 2;
      writes.get(median).run();
      runMedianFirst(writes.subList(0, median));
      runMedianFirst(writes.subList(median + 1, writes.size()));
    }
  }

  @Override
  public Cursor cursor(KeyRange range, Direction direction) {
    return new LiveCursor(new IndexScan(index, clock, range, direction, Long.MAX_VALUE));
  }

  @Override
  public Snapshot snapshot() {
    return new VersionedSnapshot(index, clock, counts);
  }

  @Override
  public Cursor stableCursor(KeyRange range, Direction direction) {
    return new VersionedSnapshot(index, clock, counts).soleCursor(range, direction);
  }

  @Override
  public long size() {
    return counts.entries();
  }

  @Override
  public long bytes() {
    return counts.bytes();
  }

  @Override
  public long heapBytes() {
    return counts.heapBytes(bytesPerEntry()) + Math.max(0, index.bytesOfRemovedKeys());
  }

  private int bytesPerEntry() {
    return VERSION_BYTES + index.bytesPerEntry();
  }

  private static long entries(byte @Nullable [] value) {
    return value == null ? 0 : 1;
  }

  private static long bytes(byte[] key, byte @Nullable [] value) {
    return value == null ? 0 : (long) key.length + value.length;
  }

  /** Returns what an entry's two arrays take besides their elements. */
  private static long overhead(byte[] key, byte @Nullable [] value) {
    return value == null
        ? 0
        : HeapLayout.array(key.length) + HeapLayout.array(value.length) - bytes(key, value);
  }

  @Override
  public void checkStructure() {
    index.checkStructure();
    Checks.invariant(
        index.bytesOfRemovedKeys() == index.measureRemovedKeys(),
        "the removed keys that the index holds are counted");
    long overhead = 0;
    for (var entries = index.ascending(new byte[0]); entries.hasNext(); ) {
      Map.Entry<byte[], Version> entry = entries.next();
      Version version = entry.getValue();
      Checks.invariant(version.value != null, "no removed key stays in the index");
      Checks.invariant(version.stamp() != Version.UNSTAMPED, "every version is stamped");
      Checks.invariant(version.replaced() == null, "no version holds on to an older one");
      overhead += overhead(entry.getKey(), version.value);
    }
    counts.check(cursor(KeyRange.all(), Direction.ASCENDING), overhead);
  }

  private byte @Nullable [] valueOf(byte[] key, @Nullable Version version) {
    if (version == null) {
      return null;
    }
    clock.settle(key, version);
    return version.value;
  }

  /** One write, of arrays that the map owns. A null value removes the key. */
  private final class Write implements Index.Change<Version> {
    final byte[] key;
    private final byte @Nullable [] value;
    private final Predicate<byte @Nullable []> condition;
    private @Nullable Version installed;

    Write(byte[] key, byte @Nullable [] value) {
      this(key, value, found -> true);
    }

    Write(byte[] key, byte @Nullable [] value, Predicate<byte @Nullable []> condition) {
      this.key = key;
      this.value = value;
      this.condition = condition;
    }

    @Override
    public @Nullable Version apply(@Nullable Version current) {
      byte[] found = valueOf(key, current);
      boolean writes = condition.test(found) && (found != null || value != null);
      installed = writes ? new Version(value, current) : null;
      return writes ? installed : current;
    }

    /** Returns the value that the write found. */
    byte @Nullable [] run() {
      Version previous = index.update(key, this);
      byte[] found = previous == null ? null : previous.value;
      Version written = installed;
      if (written != null) {
        clock.settle(key, written);
        counts.add(entries(value) - entries(found), bytes(key, value) - bytes(key, found));
        counts.addOverhead(overhead(key, value) - overhead(key, found));
        if (value == null) {
          index.update(key, current -> current == written ? null : current);
        }
      }
      return found;
    }
  }
}
