package io.alderstate.runs;

import io.alderstate.Cursor;
import io.alderstate.Direction;
import io.alderstate.KeyRange;
import io.alderstate.sorted.Compression;
import io.alderstate.sorted.FileAccess;
import io.alderstate.sorted.SortedCursor;
import io.alderstate.sorted.SortedFileWriter;
import io.alderstate.sorted.Span;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** Reads what a manifest names, for a restore that cannot take the files as they are. */
public final class StoredEntries implements AutoCloseable {
  private final SpillDirectory directory;
  private final Runs runs;

  /** Fetches the files into {@code scratch}, which {@link #close} deletes. */
  public StoredEntries(
      FileManifest manifest, FileManifest.Source source, Path scratch, @Nullable Compression codec)
      throws IOException {
    directory =
        new SpillDirectory(scratch, new FileAccess(codec), null, SortedFileWriter.BLOCK_BYTES);
    try {
      runs = manifest.open(source, directory);
    } catch (IOException | RuntimeException e) {
      directory.close();
      throw e;
    }
  }

  /** Opens an ascending cursor over the entries of {@code range}. */
  public Cursor cursor(KeyRange range) {
    SortedCursor merged =
        runs.cursor(Span.of(range), Direction.ASCENDING, directory.access().background());
    return new SortedCursor() {
      @Override
      public boolean next() {
        while (merged.next()) {
          if (!merged.isRemoval()) {
            return show(merged);
          }
        }
        return false;
      }

      @Override
      public int valueLength() {
        return merged.valueLength();
      }

      @Override
      public void copyValue(byte[] target, int offset) {
        merged.copyValue(target, offset);
      }

      @Override
      public void close() {
        merged.close();
      }
    };
  }

  @Override
  public void close() {
    directory.close();
  }
}
