package io.alderstate.runs;

import io.alderstate.engine.Checks;
import io.alderstate.sorted.SortedCursor;
import io.alderstate.sorted.SortedFile;
import io.alderstate.sorted.SortedFileException;
import io.alderstate.sorted.SortedFileWriter;
import java.io.FileOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Writes a run. Closing it deletes the files, unless another holder has taken them by then. */
public final class RunWriter implements AutoCloseable {
  /** Bounds what one step of compaction rewrites, and what a narrowed file wastes. */
  static final long LARGEST_FILE = 64 << 20;

  private static final int ENTRIES_BETWEEN_CHECKS = 1024;

  private final SpillDirectory directory;
  private final List<SortedFile> finished = new ArrayList<>();
  private long finishedBytes;
  private long entries;

  private UUID id = UUID.randomUUID();
  private @Nullable FileOutputStream out;
  private @Nullable SortedFileWriter writer;

  public RunWriter(SpillDirectory directory) {
    this.directory = directory;
  }

  /** Adds the entry that the cursor is on. Keys must ascend strictly. */
  public void add(SortedCursor entry) {
    if (entries % ENTRIES_BETWEEN_CHECKS == 0) {
      directory.checkOpen();
    }
    try {
      SortedFileWriter file = writer != null ? writer : startFile(entry);
      file.add(entry);
      entries++;
      if (file.length() >= LARGEST_FILE) {
        finishFile();
      }
    } catch (IOException e) {
      throw SortedFileException.unwritable(directory.pathOf(id), e);
    }
  }

  public long entries() {
    return entries;
  }

  long bytes() {
    return finishedBytes + (writer == null ? 0 : writer.length());
  }

  /** Returns the run, which is empty if nothing was added. */
  public Run finish() {
    try {
      finishFile();
    } catch (IOException e) {
      throw SortedFileException.unwritable(directory.pathOf(id), e);
    }
    return new Run(finished.stream().map(file -> new Slice(file, file.keys())).toList());
  }

  @Override
  public void close() {
    if (out != null) {
      try {
        out.close();
      } catch (IOException e) {
        // The file is unfinished either way.
      }
      SpillDirectory.deleteQuietly(directory.pathOf(id));
      out = null;
    }
    directory.release(finished);
    finished.clear();
  }

  private SortedFileWriter startFile(SortedCursor first) throws IOException {
    if (!finished.isEmpty()) {
      SortedFile last = finished.get(finished.size() - 1);
      Checks.ascending(
          last.keys().endsAfter(first.keyBuffer(), first.keyLength()) ? 0 : 1, entries);
    }
    out = directory.create(id);
    writer = directory.newWriter(out, id);
    return writer;
  }

  private void finishFile() throws IOException {
    if (writer != null && out != null) {
      writer.finish();
      out.close();
      SortedFile file = directory.open(id);
      finished.add(file);
      finishedBytes += file.length();
      directory.countWritten(file.length());
      writer = null;
      out = null;
      id = UUID.randomUUID();
    }
  }
}
