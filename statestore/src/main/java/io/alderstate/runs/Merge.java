package io.alderstate.runs;

import io.alderstate.Direction;
import io.alderstate.sorted.FileAccess.Read;
import io.alderstate.sorted.KeyHash;
import io.alderstate.sorted.SortedCursor;
import io.alderstate.sorted.Span;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * The merge of some neighbouring runs into one. It moves through the keys in steps, and the runs
 * are valid after each, so a large merge can pause for smaller ones and spread over checkpoints.
 */
public final class Merge {
  /*
   *   before a step                  after it
   *   newer       [ a  ][ b  ]                [a][ b  ]      narrowed; a file goes with its last slice
   *   oldest  [ m ][  c  ][ d ]      [ m ][ n ][c][ d ]
   *                ^ rest                      ^ rest
   */

  /** A step that writes little, as over removed keys, ends after reading this many times more. */
  private static final int MOST_READ_PER_WRITTEN = 8;

  private final Set<Long> runIds;
  private Span rest = Span.ALL;

  /** The merged form of {@code keys}. */
  public record Step(Merge merge, Span keys, Run merged, long bytesWritten) {

    /** Returns the step as it would be had {@code dropped} gone before it began. */
    public Step without(Span dropped) {
      return new Step(merge, keys, merged.without(dropped), bytesWritten);
    }

    /** Returns {@code runs} with the merged form in the place of what it was made from. */
    public Runs applyTo(Runs runs) {
      List<Run> inputs = merge.inputs(runs);
      List<Run> result = new ArrayList<>();
      for (Run run : runs.newestFirst) {
        if (!merge.includes(run)) {
          result.add(run);
        } else if (run.id == inputs.get(inputs.size() - 1).id) {
          result.add(run.without(keys).with(merged));
        } else {
          result.add(run.without(keys));
        }
      }
      return new Runs(result);
    }
  }

  Merge(List<Run> runs) {
    runIds = runs.stream().map(run -> run.id).collect(Collectors.toUnmodifiableSet());
  }

  boolean includes(Run run) {
    return runIds.contains(run.id);
  }

  /** Returns the bytes that are yet to be read. */
  long remainingBytes(Runs runs) {
    return remaining(inputs(runs)).stream().mapToLong(Slice::bytes).sum();
  }

  /** Merges the next keys, until about {@code stepBytes} are written. There must be some left. */
  Step step(Runs runs, long stepBytes, RunWriter writer, Read read) {
    List<Run> inputs = inputs(runs);
    List<Slice> slices = remaining(inputs);
    Slice first = slices.get(0);
    for (Slice slice : slices) {
      byte[] start = slice.keys().start();
      first = first.keys().startsAfter(start, start.length) ? slice : first;
    }
    if (canStay(first, slices, stepBytes)) {
      Span keys = rest.intersect(Span.below(first.keys().end()));
      return advance(keys, new Run(List.of(first)), 0);
    }

    int below = runs.newestFirst.indexOf(inputs.get(inputs.size() - 1)) + 1;
    Runs older = new Runs(runs.newestFirst.subList(below, runs.count()));
    Span keys = rest;
    try (SortedCursor entries = new Runs(inputs).cursor(rest, Direction.ASCENDING, read)) {
      for (long keyBytes = 0; entries.next(); keyBytes += entries.keyLength() + 1) {
        if (writer.bytes() >= stepBytes || keyBytes >= MOST_READ_PER_WRITTEN * stepBytes) {
          keys = rest.intersect(Span.below(entries.key()));
          break;
        }
        if (!entries.isRemoval() || hides(entries, older, read)) {
          writer.add(entries);
        }
      }
    }
    Run merged = writer.finish();
    return advance(keys, merged, writer.bytes());
  }

  /** A removal has to stay for as long as an older run may hold its key. */
  private static boolean hides(SortedCursor removal, Runs older, Read read) {
    byte[] key = removal.keyBuffer();
    int length = removal.keyLength();
    return older.count() > 0 && older.mightContain(key, length, KeyHash.of(key, length), read);
  }

  /** Under rising keys, as of windows, most files meet no other and need no rewriting. */
  private boolean canStay(Slice slice, List<Slice> all, long stepBytes) {
    byte[] start = slice.keys().start();
    return rest.contains(start, start.length)
        && slice.file().removals() == 0
        && 2 * slice.bytes() >= stepBytes
        && 4 * slice.bytes() >= 3 * slice.file().length()
        && all.stream().filter(other -> other.keys().overlaps(slice.keys())).count() == 1;
  }

  private Step advance(Span keys, Run merged, long bytesWritten) {
    rest = Span.from(keys.end());
    return new Step(this, keys, merged, bytesWritten);
  }

  private List<Slice> remaining(List<Run> inputs) {
    return inputs.stream().flatMap(run -> run.slicesIn(rest).stream()).toList();
  }

  private List<Run> inputs(Runs runs) {
    return runs.newestFirst.stream().filter(this::includes).toList();
  }
}
