package io.alderstate.sorted;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** A sorted file is damaged, or cannot be read or written. The message names it. */
public final class SortedFileException extends UncheckedIOException {
  private static final long serialVersionUID = 1L;

  private final transient @Nullable Path file;
  private final boolean damaged;

  private SortedFileException(String message, IOException cause, Path file, boolean damaged) {
    super(message, cause);
    this.file = file;
    this.damaged = damaged;
  }

  /** Returns the file, whatever is at fault; null once this has been serialized. */
  public @Nullable Path file() {
    return file;
  }

  /** Returns the file if its contents are at fault, and null if the disk or the system is. */
  public @Nullable Path damagedFile() {
    return damaged ? file : null;
  }

  /** Returns the error for a file that is intact, but not for this reader. */
  static SortedFileException refused(Path file, String why) {
    return of(file, why, /* damaged= */ false);
  }

  private static SortedFileException of(Path file, String why, boolean damaged) {
    String message = "Alder state file \"" + file + "\" " + why;
    return new SortedFileException(message, new IOException(message), file, damaged);
  }

  static SortedFileException damaged(Path file, String what) {
    String why = "is damaged: " + what + ". Recover from another copy of the state.";
    return of(file, why, /* damaged= */ true);
  }

  /** Returns the error for a file that the system does not let Alder read. */
  public static SortedFileException unreadable(Path file, IOException cause) {
    return new SortedFileException(
        "Alder state file \"%s\" cannot be read (%s). Recover from another copy of the state."
            .formatted(file, cause),
        cause,
        file,
        /* damaged= */ false);
  }

  /** Returns the error for a file that the system does not let Alder write. */
  public static SortedFileException unwritable(Path file, IOException cause) {
    return new SortedFileException(
        "Alder state file \"%s\" cannot be written (%s). Free space on that disk, or choose another directory."
            .formatted(file, cause),
        cause,
        file,
        /* damaged= */ false);
  }
}
