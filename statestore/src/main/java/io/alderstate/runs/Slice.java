package io.alderstate.runs;

import io.alderstate.sorted.SortedFile;
import io.alderstate.sorted.Span;

/**
 * The part of a file that still counts. Compaction, a dropped range and a rescale all narrow a
 * slice, and leave its file as it is.
 *
 * @param bytes an estimate of the part's length
 */
record Slice(SortedFile file, Span keys, long bytes) {

  Slice(SortedFile file, Span keys) {
    this(file, keys, file.bytesIn(keys));
  }

  double entries() {
    return (double) file.entries() * bytes / file.length();
  }
}
