package io.alderstate.flink.internal.state;

import static java.util.Objects.requireNonNull;

import io.alderstate.KeyRange;
import io.alderstate.engine.HeapLayout;
import java.io.IOException;
import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.core.memory.DataInputDeserializer;
import org.apache.flink.core.memory.DataOutputSerializer;
import org.jspecify.annotations.Nullable;

/**
 * Values that behave as if every write serialized them, and every read deserialized them.
 *
 * <p>A serializer's own {@code copy} cannot stand in for that: it may keep what the bytes drop,
 * accept what cannot be serialized, or throw. So an entry holds its value in one of three ways:
 *
 * <pre>
 * object           a {@link Copier} vouches for it     reads and writes copy
 * bytes            any other value                     writes serialize, reads deserialize
 * bytes, object    a {@link FlatCollections flat collection} that is read again   reads copy
 * </pre>
 *
 * <p>With spilling off, the size of the tree decides which write is refused. A write then waits
 * only if its bytes are as long as those that it replaces.
 */
final class CopiedValues<V> extends ValueTable<V> {
  /** Larger values are left to the tree: finding them there is a small part of their cost. */
  private static final int LARGEST_VALUE = 32 << 10;

  /** The read since the last write at which a flat collection is worth keeping. */
  private static final int READS_TO_KEEP = 2;

  /** Null if values are held as bytes. */
  private final @Nullable Copier exact;

  private final Copier copier;
  private final boolean keepsTreeSize;

  /** The batch that was read last, until the next write. */
  private @Nullable EntryBatch upToDate;

  CopiedValues(ObjectCache cache, String name, TypeSerializer<V> serializer, boolean hasNullFlag) {
    super(cache, name, serializer, hasNullFlag);
    this.keepsTreeSize = !store.options().spill();
    this.exact = isOff() || keepsTreeSize ? null : Copiers.of(serializer);
    this.copier = exact == null ? FlatCollections.COPIER : exact;
  }

  @Override
  @SuppressWarnings("unchecked") // An entry's object is a copy of a V.
  @Nullable V get(byte[] key, int length, @Nullable V ifAbsent) throws IOException {
    CacheEntry entry = lookUp(key, length);
    if (entry == null) {
      return load(key, length, ifAbsent);
    }
    if (entry.object != null) {
      return (V) copier.copy(entry.object);
    }
    return entry.length == CacheEntry.ABSENT ? copyOf(ifAbsent) : deserialize(entry);
  }

  @Override
  int put(byte[] key, int length, @Nullable V value) throws IOException {
    upToDate = null;
    CacheEntry entry = lookUp(key, length);
    if (entry == null || entry.length == CacheEntry.ABSENT) {
      return writeThrough(entry, key, length, value, encode(value));
    }
    if (!holdCopy(entry, value)) {
      DataOutputSerializer out = encode(value);
      if (out.length() > LARGEST_VALUE || (keepsTreeSize && out.length() != entry.length)) {
        return writeThrough(entry, key, length, value, out);
      }
      holdBytes(entry, out.getSharedBuffer(), out.length());
    }
    int size = entry.size;
    cache.written(entry);
    return size;
  }

  /** The batch must show the values as they are now, and no later write. */
  @Override
  EntryBatch batch(KeyRange range) {
    EntryBatch batch = new EntryBatch(store.tree(), range);
    while (dirtyEntries > 0 && writeBackAny(batch)) {
      batch = new EntryBatch(store.tree(), range);
    }
    upToDate = cache.sharesObjects() ? batch : null;
    return batch;
  }

  @Override
  @SuppressWarnings("ReferenceEquality")
  @Nullable V valueIn(EntryBatch batch, int index) throws IOException {
    return cache.sharesObjects() && batch != upToDate
        ? liveValueIn(batch, index)
        : decode(batch.value(index, buffers));
  }

  @Override
  @SuppressWarnings("unchecked") // As above.
  void save(CacheEntry entry) throws IOException {
    if (entry.bytes != null) {
      store.put(entry.key, entry.key.length, entry.bytes, entry.length);
    } else {
      DataOutputSerializer out = encode((V) requireNonNull(entry.object));
      store.put(entry.key, entry.key.length, out.getSharedBuffer(), out.length());
    }
  }

  private @Nullable V load(byte[] key, int length, @Nullable V ifAbsent) throws IOException {
    DataInputDeserializer stored = buffers.read(store.tree(), key, length);
    if (stored == null) {
      if (admits(length)) {
        add(key, length).length = CacheEntry.ABSENT;
        cache.trim();
      }
      return copyOf(ifAbsent);
    }
    int valueLength = stored.available();
    V value = decode(stored);
    if (valueLength <= LARGEST_VALUE && admits(length)) {
      hold(add(key, length), value, buffers.lastRead(), valueLength);
    }
    return value;
  }

  private int writeThrough(
      @Nullable CacheEntry entry,
      byte[] key,
      int length,
      @Nullable V value,
      DataOutputSerializer out) {
    int valueLength = out.length();
    store.put(key, length, out.getSharedBuffer(), valueLength);
    if (valueLength > LARGEST_VALUE) {
      forget(key, length);
    } else if (entry != null) {
      cache.markClean(entry);
      hold(entry, value, out.getSharedBuffer(), valueLength);
    } else if (admits(length)) {
      hold(add(key, length), value, out.getSharedBuffer(), valueLength);
    }
    return valueLength;
  }

  /** Fills an entry with what the tree has. Trims. */
  private void hold(CacheEntry entry, @Nullable V value, byte[] bytes, int length) {
    if (!holdCopy(entry, value)) {
      holdBytes(entry, bytes, length);
    }
    cache.trim();
  }

  private boolean holdCopy(CacheEntry entry, @Nullable V value) {
    if (exact == null || value == null) {
      return false;
    }
    long size = exact.size(value);
    if (size > LARGEST_VALUE) {
      return false;
    }
    try {
      entry.object = exact.copy(value);
    } catch (RuntimeException constructorFailed) {
      return false; // A read will show it, as without a cache.
    }
    entry.bytes = null;
    entry.length = 0;
    cache.resize(entry, size);
    return true;
  }

  private void holdBytes(CacheEntry entry, byte[] bytes, int length) {
    byte[] target = entry.bytes;
    if (target == null || target.length < length || target.length > 2 * length + Long.BYTES) {
      target = new byte[(length + Long.BYTES - 1) & -Long.BYTES];
      entry.bytes = target;
    }
    System.arraycopy(bytes, 0, target, 0, length);
    entry.length = length;
    entry.object = null;
    entry.uses = 0;
    cache.resize(entry, HeapLayout.array(target.length));
  }

  private @Nullable V deserialize(CacheEntry entry) throws IOException {
    V value = decode(buffers.view(requireNonNull(entry.bytes), 0, entry.length));
    if (exact == null && value != null && ++entry.uses == READS_TO_KEEP) {
      long size = copier.size(value);
      if (size != Copier.UNFIT) {
        entry.object = copier.copy(value);
        cache.resize(entry, entry.size + size);
        cache.trim();
      }
    }
    return value;
  }

  private boolean writeBackAny(EntryBatch batch) {
    boolean any = false;
    for (int i = 0; i < batch.size(); i++) {
      CacheEntry entry = batch.findIn(this, i);
      if (entry != null && entry.dirty) {
        cache.writeBack(entry);
        any = true;
      }
    }
    countMisses(batch.size());
    return any;
  }
}
