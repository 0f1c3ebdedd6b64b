package io.alderstate.engine.versioned;

import io.alderstate.OrderedView;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The copying lookups of the map and of its snapshots. */
abstract class VersionedView implements OrderedView {

  /** Returns the stored array itself, or null. */
  abstract byte @Nullable [] find(byte[] key);

  @Override
  public final byte @Nullable [] get(byte[] key) {
    byte[] value = find(Objects.requireNonNull(key, "key"));
    return value == null ? null : value.clone();
  }

  @Override
  public final int read(byte[] key, int keyLength, byte[] target) {
    Objects.checkFromIndexSize(0, keyLength, key.length);
    byte[] value = find(keyLength == key.length ? key : Arrays.copyOf(key, keyLength));
    if (value == null) {
      return ABSENT;
    }
    if (value.length <= target.length) {
      System.arraycopy(value, 0, target, 0, value.length);
    }
    return value.length;
  }
}
