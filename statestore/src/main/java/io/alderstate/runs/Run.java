package io.alderstate.runs;

import io.alderstate.Direction;
import io.alderstate.sorted.FileAccess.Read;
import io.alderstate.sorted.SortedCursor;
import io.alderstate.sorted.SortedFile;
import io.alderstate.sorted.Span;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Slices in key order that do not overlap, so a key is in one of them at most. Immutable. */
public final class Run {
  private static final AtomicLong IDS = new AtomicLong();

  /** Stays the same as the run is narrowed or added to. */
  final long id;

  final List<Slice> slices;
  final long bytes;

  Run(List<Slice> slices) {
    this(IDS.incrementAndGet(), slices);
  }

  private Run(long id, List<Slice> slices) {
    this.id = id;
    this.slices = List.copyOf(slices);
    this.bytes = slices.stream().mapToLong(Slice::bytes).sum();
  }

  public long bytes() {
    return bytes;
  }

  /** Returns the file that counts for the key, if there is one. */
  @Nullable SortedFile fileFor(byte[] key, int keyLength) {
    int index = firstEndingAfter(key, keyLength);
    if (index == slices.size()) {
      return null;
    }
    Slice slice = slices.get(index);
    return slice.keys().startsAfter(key, keyLength) ? null : slice.file();
  }

  /** Returns the slices that have keys of {@code span}. */
  List<Slice> slicesIn(Span span) {
    int from = firstEndingAfter(span.start(), span.start().length);
    int to = from;
    while (to < slices.size() && slices.get(to).keys().overlaps(span)) {
      to++;
    }
    return slices.subList(from, to);
  }

  /** Opens a cursor over {@code spans}, which ascend. Returns null if the run has none of them. */
  @Nullable SortedCursor cursor(List<Span> spans, Direction direction, Read read) {
    List<Supplier<SortedCursor>> parts = new ArrayList<>(2);
    for (Span span : spans) {
      for (Slice slice : slicesIn(span)) {
        parts.add(() -> slice.file().cursor(slice.keys().intersect(span), direction, read));
      }
    }
    return parts.isEmpty() ? null : ConcatenatingCursor.of(parts, direction);
  }

  Run without(Span span) {
    List<Slice> rest = new ArrayList<>();
    for (Slice slice : slices) {
      if (slice.keys().overlaps(span)) {
        slice.keys().without(span).forEach(keys -> rest.add(new Slice(slice.file(), keys)));
      } else {
        rest.add(slice);
      }
    }
    return new Run(id, rest);
  }

  /** Adds the slices of {@code other}, which must fit into gaps. */
  Run with(Run other) {
    List<Slice> all = new ArrayList<>(slices);
    all.addAll(other.slices);
    all.sort(Comparator.comparing(slice -> slice.keys().start(), Arrays::compareUnsigned));
    return new Run(id, all);
  }

  private int firstEndingAfter(byte[] key, int keyLength) {
    int low = 0;
    int high = slices.size();
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (slices.get(middle).keys().endsAfter(key, keyLength)) {
        high = middle;
      } else {
        low = middle + 1;
      }
    }
    return low;
  }
}
