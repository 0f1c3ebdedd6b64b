package io.alderstate.runs;

import io.alderstate.Direction;
import io.alderstate.engine.Checks;
import io.alderstate.sorted.FileAccess.Read;
import io.alderstate.sorted.SortedCursor;
import io.alderstate.sorted.SortedFile;
import io.alderstate.sorted.Span;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A stack of runs, newest first. The newest run that has a key decides its value. Immutable. */
public final class Runs {
  public static final Runs NONE = new Runs(List.of());

  final List<Run> newestFirst;
  private final List<SortedFile> files;
  private final long bytes;
  private final long heapBytes;

  Runs(List<Run> runs) {
    newestFirst = runs.stream().filter(run -> !run.slices.isEmpty()).toList();
    files = runs.stream().flatMap(run -> run.slices.stream()).map(Slice::file).distinct().toList();
    bytes = runs.stream().mapToLong(Run::bytes).sum();
    heapBytes = files.stream().mapToLong(SortedFile::heapBytes).sum();
  }

  /** Returns these runs under a newer one. */
  public Runs under(Run newest) {
    List<Run> all = new ArrayList<>(List.of(newest));
    all.addAll(newestFirst);
    return new Runs(all);
  }

  public Runs without(Span dropped) {
    return new Runs(newestFirst.stream().map(run -> run.without(dropped)).toList());
  }

  public int count() {
    return newestFirst.size();
  }

  public List<SortedFile> files() {
    return files;
  }

  /** Estimates the length of those parts of the files that count. */
  public long bytes() {
    return bytes;
  }

  /** Returns the heap that the open files take outside the cache. */
  public long heapBytes() {
    return heapBytes;
  }

  /** Returns the key's value, or null if it has none. */
  public byte @Nullable [] get(byte[] key, int keyLength, long hash, Read read) {
    for (Run run : newestFirst) {
      SortedFile file = run.fileFor(key, keyLength);
      byte[] found = file == null ? null : file.find(key, keyLength, hash, read);
      if (found != null) {
        return found == SortedFile.REMOVED ? null : found;
      }
    }
    return null;
  }

  /** Returns false if the filters show that no run has the key. */
  public boolean mightContain(byte[] key, int keyLength, long hash, Read read) {
    for (Run run : newestFirst) {
      SortedFile file = run.fileFor(key, keyLength);
      if (file != null && file.mightContain(key, keyLength, hash, read)) {
        return true;
      }
    }
    return false;
  }

  /** Merges the runs over {@code span}. The cursor shows removals. */
  public SortedCursor cursor(Span span, Direction direction, Read read) {
    return new MergingCursor(cursors(List.of(span), direction, read), direction);
  }

  /** Opens a cursor on each run that has keys of {@code spans}, newest first. */
  public List<SortedCursor> cursors(List<Span> spans, Direction direction, Read read) {
    List<SortedCursor> cursors = new ArrayList<>();
    for (Run run : newestFirst) {
      SortedCursor cursor = run.cursor(spans, direction, read);
      if (cursor != null) {
        cursors.add(cursor);
      }
    }
    return cursors;
  }

  /** Throws unless each run's slices ascend without overlap. */
  public void checkStructure() {
    for (Run run : newestFirst) {
      Span rest = Span.ALL;
      for (Slice slice : run.slices) {
        byte[] start = slice.keys().start();
        Checks.invariant(!slice.keys().isEmpty(), "no slice is empty");
        Checks.invariant(rest.contains(start, start.length), "a run's slices ascend");
        rest = Span.from(slice.keys().end());
      }
    }
  }
}
