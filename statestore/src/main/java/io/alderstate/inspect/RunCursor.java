package io.alderstate.inspect;

import static java.util.Objects.requireNonNull;

import io.alderstate.runs.FileManifest.Part;
import io.alderstate.sorted.SortedCursor;
import io.alderstate.sorted.SortedFileScan;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The parts of one run, one after the other, with one file open at a time. */
final class RunCursor extends SortedCursor {
  private final Iterator<Part> parts;
  private final Map<String, StateFile> files;
  private @Nullable SortedFileScan file;
  private @Nullable SortedCursor entries;

  RunCursor(List<Part> run, Map<String, StateFile> files) {
    this.parts = run.iterator();
    this.files = files;
  }

  @Override
  public boolean next() {
    while (entries == null || !entries.next()) {
      close();
      if (!parts.hasNext()) {
        return false;
      }
      Part part = parts.next();
      file = requireNonNull(files.get(part.file().name())).openSorted();
      entries = file.cursor(part.keys());
    }
    return show(entries);
  }

  @Override
  public int valueLength() {
    return requireNonNull(entries).valueLength();
  }

  @Override
  public void copyValue(byte[] target, int offset) {
    requireNonNull(entries).copyValue(target, offset);
  }

  @Override
  public void close() {
    if (file != null) {
      file.close();
    }
    file = null;
    entries = null;
  }
}
