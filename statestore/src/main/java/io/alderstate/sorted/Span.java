package io.alderstate.sorted;

import io.alderstate.KeyRange;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A {@link KeyRange} that can be cut and compared, and that shares its arrays. */
public final class Span {
  private static final byte[] SMALLEST_KEY = {};

  public static final Span ALL = new Span(SMALLEST_KEY, null);
  public static final Span NONE = new Span(SMALLEST_KEY, SMALLEST_KEY);

  private final byte[] start;
  private final byte @Nullable [] end;

  /** Takes an inclusive start, and an exclusive end that is null if there is none. */
  public Span(byte[] start, byte @Nullable [] end) {
    this.start = start;
    this.end = end;
  }

  public static Span of(KeyRange range) {
    return new Span(range.start(), range.end());
  }

  /** Returns the keys below {@code end}, which are all keys if it is null. */
  public static Span below(byte @Nullable [] end) {
    return new Span(SMALLEST_KEY, end);
  }

  /** Returns the keys from {@code start} on, which are none if it is null. */
  public static Span from(byte @Nullable [] start) {
    return start == null ? NONE : new Span(start, null);
  }

  public byte[] start() {
    return start;
  }

  public byte @Nullable [] end() {
    return end;
  }

  public KeyRange toRange() {
    return KeyRange.of(start, end);
  }

  public boolean isEmpty() {
    return !endsAfter(start, start.length);
  }

  public boolean contains(byte[] key, int length) {
    return !startsAfter(key, length) && endsAfter(key, length);
  }

  public boolean startsAfter(byte[] key, int length) {
    return Arrays.compareUnsigned(start, 0, start.length, key, 0, length) > 0;
  }

  public boolean endsAfter(byte[] key, int length) {
    return end == null || Arrays.compareUnsigned(end, 0, end.length, key, 0, length) > 0;
  }

  public Span intersect(Span other) {
    return new Span(
        startsAfter(other.start, other.start.length) ? start : other.start,
        other.end != null && endsAfter(other.end, other.end.length) ? other.end : end);
  }

  public boolean overlaps(Span other) {
    return !intersect(other).isEmpty();
  }

  /** Returns what is left without {@code other}: up to two spans, in order, none of them empty. */
  public List<Span> without(Span other) {
    List<Span> rest = new ArrayList<>(2);
    if (overlaps(other)) {
      rest.add(intersect(below(other.start)));
      rest.add(intersect(from(other.end)));
    } else {
      rest.add(this);
    }
    rest.removeIf(Span::isEmpty);
    return rest;
  }

  @Override
  public String toString() {
    return toRange().toString();
  }
}
