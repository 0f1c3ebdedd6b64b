package io.alderstate.comparisons.flink.bench;

import java.util.SplittableRandom;
import java.util.stream.IntStream;

/** The keys from zero to a count, visited again and again in one seeded, shuffled order. */
final class Keys {
  private final int[] order;
  private int position;
  private int round;

  Keys(int count) {
    order = IntStream.range(0, count).toArray();
    SplittableRandom random = new SplittableRandom(1);
    for (int i = count - 1; i > 0; i--) {
      int other = random.nextInt(i + 1);
      int key = order[other];
      order[other] = order[i];
      order[i] = key;
    }
  }

  /** Returns a value that looks random, so that no format compresses it, and is known by key. */
  static long valueOf(long key) {
    return new SplittableRandom(key).nextLong();
  }

  /** Fails the benchmark: a peer that gives a wrong answer gets no score. */
  static void check(long found, long expected) {
    if (found != expected) {
      throw new IllegalStateException("Found " + found + " but expected " + expected + ".");
    }
  }

  long next() {
    if (position == order.length) {
      position = 0;
      round++;
    }
    return order[position++];
  }

  /** Returns how often all keys had been visited before the last one returned. */
  int round() {
    return round;
  }

  /** Returns the key at a place in the order. */
  long at(int index) {
    return order[index];
  }

  /** Returns how often the key at a place in the order has been returned. */
  int visits(int index) {
    return index < position ? round + 1 : round;
  }
}
