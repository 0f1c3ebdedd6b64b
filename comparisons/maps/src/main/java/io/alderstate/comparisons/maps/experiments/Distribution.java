package io.alderstate.comparisons.maps.experiments;

import io.alderstate.comparisons.launch.ComparisonException;
import java.util.Locale;
import java.util.SplittableRandom;

/** Which keys a range consists of, and how often each is drawn. */
enum Distribution {
  /** The integers from 0, all equally likely. */
  UNIFORM,

  /** As many keys, all equally likely, but scattered over all 32 bits. */
  SPARSE,

  /** The integers from 0; the n-th most likely is drawn about 1/n as often as the first. */
  SKEWED;

  /** Returns the key with this index. Different indexes give different keys. */
  int key(int index) {
    if (this != SPARSE) {
      return index;
    }
    int mixed = index * 0x9E3779B9;
    return (mixed ^ (mixed >>> 16)) * 0x2C1B3C6D;
  }

  /** Draws one of {@code range} keys. */
  int draw(int range, SplittableRandom random) {
    if (this != SKEWED) {
      return key(random.nextInt(range));
    }
    long rank = (long) Math.pow(range + 1.0, random.nextDouble());
    // Multiplying by a prime above the range permutes it, so hot keys are not neighbours.
    return (int) (rank * 2_654_435_761L % range);
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }

  static Distribution named(String name) {
    for (Distribution distribution : values()) {
      if (distribution.toString().equals(name)) {
        return distribution;
      }
    }
    throw new ComparisonException(
        "Unknown distribution \"" + name + "\". Choose from: uniform, sparse, skewed.");
  }
}
